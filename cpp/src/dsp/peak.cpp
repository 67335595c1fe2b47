#include "pulseox/dsp/peak.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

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
  constexpr std::size_t kMostTabulated = 3000;  // values, which must stay in the nearest cache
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
  points_ = nearest(points);
  power_.resize(points_);
  window_ = hann(n);
  tapered_.resize(n);
  if (fft_) return;
  if (n <= 2 * simd::kMostFolded && n * points_ <= kMostTabulated) {
    tabulate(fs);
    return;
  }
  std::vector<double> grid(points_);
  for (std::size_t k = 0; k < grid.size(); ++k) grid[k] = (first_ + static_cast<double>(k)) * step_;
  bank_.emplace(grid, fs);
}

void PeakFinder::tabulate(double fs) {
  const std::size_t n = window_.size();
  const std::size_t half = (n + 1) / 2;
  const std::size_t width = simd::folded_bins(kernels_->lanes);
  power_.resize((points_ + width - 1) / width * width);
  table_.resize(2 * half * power_.size() * sizeof(double) / sizeof(Line) + 1);
  auto* values = reinterpret_cast<double*>(table_.data());
  for (std::size_t k = 0; k < points_; ++k) {
    double* cosines = values + k / width * 2 * half * width + k % width;
    const double omega = 2 * kPi * (first_ + static_cast<double>(k)) * step_ / fs;
    const std::complex<double> turn = std::polar(1.0, -omega);
    std::complex<double> phasor = std::polar(1.0, omega * static_cast<double>(n - 1) / 2);
    // Folding counts the middle one of an odd number of samples twice.
    const auto share = [n](std::size_t i) { return 2 * i + 1 == n ? 0.5 : 1.0; };
    double mean = 0;
    for (std::size_t i = 0; i < half; ++i, phasor *= turn) {
      cosines[2 * i * width] = share(i) * window_[i] * phasor.real();
      cosines[(2 * i + 1) * width] = window_[i] * phasor.imag();
      mean += 2 * cosines[2 * i * width] / static_cast<double>(n);
    }
    for (std::size_t i = 0; i < half; ++i) cosines[2 * i * width] -= share(i) * mean;
  }
}

void PeakFinder::measure_power(const double* x) {
  const std::size_t n = window_.size();
  if (!table_.empty()) {
    kernels_->folded_power(x, n, table_[0].values, power_.size(), power_.data());
    return;
  }
  kernels_->taper(x, window_.data(), tapered_.data(), n);
  if (bank_) {
    bank_->reset();
    bank_->process(tapered_.data(), n);
    for (std::size_t k = 0; k < points_; ++k) power_[k] = bank_->power(k);
  } else if (fft_) {
    const auto& bins = fft_->transform(tapered_.data(), n);
    const std::size_t below = nearest(first_ + 1) + bins.size() - 1;
    for (std::size_t k = 0; k < points_; ++k)
      power_[k] = std::norm(bins[(below + k) % bins.size()]);
  }
}

double PeakFinder::find(const double* x) {
  measure_power(x);
  const double most = kernels_->extremes(&power_[1], points_ - 2).greatest;
  if (!(most > 0 && std::isfinite(most))) return kNaN;
  std::size_t top = 1;
  while (top + 2 < points_ && power_[top] != most) ++top;
  const double offset =
      vertex(std::log(power_[top - 1] / most), 0, std::log(power_[top + 1] / most));
  return std::clamp((first_ + static_cast<double>(top) + offset) * step_, low_, high_);
}

}  // namespace pulseox::dsp
