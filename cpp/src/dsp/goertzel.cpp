#include "pulseox/dsp/goertzel.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/numbers.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {

GoertzelBank::GoertzelBank(const std::vector<double>& frequencies, double fs) {
  require(fs > 0 && std::isfinite(fs), "fs must be above 0, not ", fs);
  for (const double frequency : frequencies) {
    require(std::isfinite(frequency), "a frequency must be finite, not ", frequency);
    omega_.push_back(2 * kPi * frequency / fs);
    twice_cosine_.push_back(2 * std::cos(omega_.back()));
  }
  const std::size_t group = simd::goertzel_chains(kernels_->lanes) * kernels_->lanes;
  for (auto* row : {&twice_cosine_, &s1_, &s2_}) row->resize((size() + group - 1) / group * group);
}

void GoertzelBank::reset() {
  std::fill(s1_.begin(), s1_.end(), 0);
  std::fill(s2_.begin(), s2_.end(), 0);
  count_ = 0;
}

void GoertzelBank::process(const double* x, std::size_t n) {
  kernels_->goertzel(twice_cosine_.data(), s1_.data(), s2_.data(), size(), x, n);
  count_ += n;
}

std::complex<double> GoertzelBank::value(std::size_t bin) const {
  const double omega = omega_[bin];
  return (s1_[bin] * std::polar(1.0, omega) - s2_[bin]) *
         std::polar(1.0, -omega * static_cast<double>(count_));
}

}  // namespace pulseox::dsp
