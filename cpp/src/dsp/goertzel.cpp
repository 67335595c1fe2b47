#include "pulseox/dsp/goertzel.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/numbers.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {
namespace {

// Turns a bin's two delays, after so many samples, into its value.
struct Phases {
  Phases(double omega, std::uint64_t count)
      : step(std::polar(1.0, omega)), back(std::polar(1.0, -omega * static_cast<double>(count))) {}

  std::complex<double> value(double s1, double s2) const { return (s1 * step - s2) * back; }

  std::complex<double> step, back;
};

}  // namespace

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
  return Phases(omega_[bin], count_).value(s1_[bin], s2_[bin]);
}

void GoertzelBank::transform_each(const std::vector<Samples>& rows,
                                  std::complex<double>* values) const {
  if (rows.empty()) return;
  constexpr std::size_t kPiece = 512;  // samples of each row, which together fit the nearest cache
  const std::size_t n = rows[0].size();
  const std::size_t chains = simd::goertzel_chains(kernels_->lanes);
  const std::size_t bins = (size() + kernels_->lanes - 1) / kernels_->lanes * kernels_->lanes;
  std::vector<Phases> phases;
  phases.reserve(size());
  for (const double omega : omega_) phases.emplace_back(omega, n);
  std::vector<double> scratch(chains * kPiece), s1, s2;
  std::vector<const double*> blocks(chains);
  for (std::size_t first = 0; first < rows.size(); first += chains) {
    const std::size_t count = std::min(chains, rows.size() - first);
    s1.assign(chains * bins, 0);
    s2.assign(chains * bins, 0);
    for (std::size_t at = 0; at < n; at += kPiece) {
      const std::size_t length = std::min(kPiece, n - at);
      for (std::size_t k = 0; k < chains; ++k) {
        blocks[k] = k < count ? rows[first + k].read(at, length, &scratch[k * kPiece]) : blocks[0];
      }
      kernels_->goertzel_rows(twice_cosine_.data(), s1.data(), s2.data(), bins, blocks.data(),
                              length);
    }
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t bin = 0; bin < size(); ++bin) {
        *values++ = phases[bin].value(s1[k * bins + bin], s2[k * bins + bin]);
      }
    }
  }
}

}  // namespace pulseox::dsp
