#include "pulseox/dsp/peak.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/numbers.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {

std::vector<double> hann(std::size_t n) {
  std::vector<double> window(n);
  for (std::size_t i = 0; i < n; ++i) {
    const double sine = std::sin(kPi * (static_cast<double>(i) + 0.5) / static_cast<double>(n));
    window[i] = sine * sine;
  }
  return window;
}

PeakFinder::PeakFinder(std::size_t n, double fs, double low, double high, Transform transform)
    : low_(low), high_(high) {
  constexpr std::size_t kMaxSamples = std::size_t{1} << 24;
  constexpr double kMaxGoertzelSteps = 1e10;
  require(fs > 0 && std::isfinite(fs), "fs must be above 0, not ", fs);
  require(low >= 0 && low < high && high <= fs / 2,
          "the band must rise within 0 to half the rate (", fs / 2, "), not (", low, ", ", high,
          ")");
  require(n >= 1 && n <= kMaxSamples, "a peak is found in 1 to ", kMaxSamples, " samples, not ", n);
  if (transform == Transform::kFft) fft_.emplace(2 * n);
  step_ = fs / static_cast<double>(fft_ ? fft_->size() : 2 * n);
  first_ = std::round(low / step_) - 1;
  const double points = std::round(high / step_) + 2 - first_;
  require(fft_ || points * static_cast<double>(n) < kMaxGoertzelSteps, "Goertzel is too slow for ",
          n, " samples and so wide a band: use the FFT");
  power_.resize(nearest(points));
  window_ = hann(n);
  tapered_.resize(n);
  if (fft_) return;
  std::vector<double> grid(power_.size());
  for (std::size_t k = 0; k < grid.size(); ++k) grid[k] = (first_ + static_cast<double>(k)) * step_;
  bank_.emplace(grid, fs);
}

double PeakFinder::find(const double* x) {
  const std::size_t n = window_.size();
  kernels_->taper(x, window_.data(), tapered_.data(), n);

  if (bank_) {
    bank_->reset();
    bank_->process(tapered_.data(), n);
    for (std::size_t k = 0; k < power_.size(); ++k) power_[k] = bank_->power(k);
  } else if (fft_) {
    const auto& bins = fft_->transform(tapered_.data(), n);
    const std::size_t below = nearest(first_ + 1) + bins.size() - 1;
    for (std::size_t k = 0; k < power_.size(); ++k) {
      power_[k] = std::norm(bins[(below + k) % bins.size()]);
    }
  }

  const auto top = std::max_element(power_.begin() + 1, power_.end() - 1);
  if (!(*top > 0 && std::isfinite(*top))) return kNaN;
  const double offset = vertex(std::log(top[-1] / *top), 0, std::log(top[1] / *top));
  const auto index = static_cast<double>(top - power_.begin());
  return std::clamp((first_ + index + offset) * step_, low_, high_);
}

}  // namespace pulseox::dsp
