// Biquads in series, for one channel or many, keeping their state between calls.
//
// A sample that is not finite comes out as NaN, and that channel restarts in the steady state of
// its next good sample. How the input is cut into calls changes no bit of the output.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/dsp/biquad.hpp"
#include "pulseox/dsp/ringing.hpp"
#include "pulseox/samples.hpp"
#include "pulseox/simd.hpp"

namespace pulseox::dsp {

class Cascade {
 public:
  explicit Cascade(Sections sections, std::size_t channels = 1);

  std::size_t channels() const { return channels_; }

  // The steady state for a constant input.
  void reset(double value = 0, std::size_t channel = 0);

  // One view for each channel, all of one size n. Channel c is written at y + c * n.
  void process(const Samples* x, double* y);

  // One channel alone. x and y must not overlap.
  void process(const double* x, double* y, std::size_t n, std::size_t channel = 0);

  void state(Archive& archive) { archive(state_, past_); }

 private:
  BiquadState* state_of(std::size_t channel) { return &state_[channel * sections_.size()]; }
  void settle(double value, std::size_t channel);
  bool healthy(std::size_t channel);
  bool side_by_side(std::size_t first) const;
  void save(std::size_t first, std::size_t count);
  void restore(std::size_t first, std::size_t lane);
  void run(const double* x, double* y, std::size_t n, std::size_t channel);
  void run_segments(const Ringing& ringing, const double* x, double* y, std::size_t channel);
  void run_group(const double* const* x, double* const* y, std::size_t n, std::size_t first);
  void process_around_gaps(const double* x, double* y, std::size_t n, std::size_t channel);
  void process_group(const double* const* x, double* const* y, std::size_t n, std::size_t first);

  const simd::Kernels* kernels_;
  Sections sections_;
  double gain_;
  std::size_t channels_;
  std::vector<BiquadState> state_, saved_;
  // For a short cascade, `state_` holds only what the samples of this segment have left.
  std::optional<Ringing> ringing_;
  std::vector<Ringing::Past> past_, saved_past_;
  std::vector<BiquadState> resting_;  // for the segments in the lanes; zero between calls
};

// Filters forward and then backward, as scipy.signal.sosfiltfilt does with its odd padding.
// Each stretch of finite samples is filtered by itself. x and y may be the same array.
void filter_zero_phase(const Sections& sections, const double* x, double* y, std::size_t n);

}  // namespace pulseox::dsp
