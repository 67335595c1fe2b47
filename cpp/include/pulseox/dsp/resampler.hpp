// Changes the rate by up / down through a polyphase filter. The filter and the alignment are those
// of scipy.signal.resample_poly: output k lies at input position k · down / up, and the signal is
// zero beyond its ends. An output therefore waits for ten periods of the slower rate.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/simd.hpp"

namespace pulseox::dsp {

class Resampler {
 public:
  static constexpr std::size_t kMaxFactor = 100000;

  Resampler(std::size_t up, std::size_t down);

  // How many outputs n more samples would give; with `last`, those of finish() too.
  std::size_t outputs_for(std::size_t n, bool last) const;

  // Both return the number of samples written. finish() ends the signal and starts a new one.
  std::size_t process(const double* x, std::size_t n, double* y);
  std::size_t finish(double* y);

  void state(Archive& archive) { archive(history_, read_, written_); }

 private:
  std::size_t feed(const double* x, std::size_t n, double* y, std::uint64_t limit);

  const simd::Kernels* kernels_ = &simd::kernels();
  std::uint64_t up_, down_, half_;
  std::size_t taps_;
  std::vector<double> phases_;   // taps_ coefficients for each phase, oldest sample first
  std::vector<double> history_;  // every sample twice, so that the last taps_ are contiguous
  std::uint64_t read_ = 0, written_ = 0;
};

}  // namespace pulseox::dsp
