// The DFT at a few chosen frequencies, of all the samples since the last reset.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/samples.hpp"
#include "pulseox/simd.hpp"

namespace pulseox::dsp {

class GoertzelBank {
 public:
  GoertzelBank(const std::vector<double>& frequencies, double fs);

  std::size_t size() const { return omega_.size(); }
  void reset();
  void process(const double* x, std::size_t n);

  // The sum of x[n]·exp(-iωn).
  std::complex<double> value(std::size_t bin) const;

  // The values that a new bank would give for each of these rows, which are of one length: size()
  // of them for each, in `values`.
  void transform_each(const std::vector<Samples>& rows, std::complex<double>* values) const;

  // Its squared magnitude, which needs no trigonometry.
  double power(std::size_t bin) const {
    return s1_[bin] * s1_[bin] + s2_[bin] * (s2_[bin] - twice_cosine_[bin] * s1_[bin]);
  }

  // Leaves out the rows' padding, whose length depends on the instruction set.
  void state(Archive& archive) {
    for (std::size_t bin = 0; bin < size(); ++bin) archive(s1_[bin], s2_[bin]);
    archive(count_);
  }

 private:
  const simd::Kernels* kernels_ = &simd::kernels();
  std::vector<double> omega_, twice_cosine_, s1_, s2_;
  std::uint64_t count_ = 0;
};

}  // namespace pulseox::dsp
