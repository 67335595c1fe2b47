#include "published/recipe.hpp"

#include <algorithm>
#include <cmath>

namespace pulseox::published {

WindowMeter::WindowMeter(double fs, const Options& options)
    : size_(nearest(options.window * fs)),
      stride_(std::max<std::size_t>(
          1, static_cast<std::size_t>(fs / (3.3 * std::max(options.band_high, 3.0))))),
      thinned_(size_ / stride_),
      peak_(thinned_.size(), fs / static_cast<double>(stride_), options.band_low, options.band_high,
            options.transform) {
  const double step = options.interval * fs;
  const bool whole = step >= 32 && std::fmod(static_cast<double>(size_), step) == 0;
  parts_.resize(whole && step == std::floor(step) ? size_ / nearest(step) : 1);
}

simd::Products WindowMeter::sum_window(const double* red, const double* ir, std::uint64_t end) {
  const std::size_t count = parts_.size(), step = size_ / count;
  const std::size_t known = last_end_ > 0 && end == last_end_ + step ? count - 1 : 0;
  last_end_ = end;
  simd::Products sums{};
  for (std::size_t k = 0; k < count; ++k) {
    parts_[k] = k < known ? parts_[k + 1] : kernels_->products(red + k * step, ir + k * step, step);
    sums.xx += parts_[k].xx, sums.yy += parts_[k].yy, sums.xy += parts_[k].xy;
  }
  return sums;
}

Reading WindowMeter::measure(const double* red, const double* ir, std::uint64_t end, double gain) {
  // A pulse shows in both colours at once, and sensor noise does not.
  constexpr double kLeastCorrelation = 0.6;
  constexpr double kLeastRms = 1e-6;

  Reading reading;
  const simd::Products sums = sum_window(red, ir, end);
  const double red_rms = gain * std::sqrt(sums.xx / static_cast<double>(size_));
  const double ir_rms = gain * std::sqrt(sums.yy / static_cast<double>(size_));
  const double correlation = sums.xy / (std::sqrt(sums.xx) * std::sqrt(sums.yy));
  if (!(correlation >= kLeastCorrelation && std::min(red_rms, ir_rms) >= kLeastRms)) {
    reading.status = kNoPulse;
    return reading;
  }
  // A value from each end, so that only every second comparison waits for the one before.
  double low = kInfinity, high = -kInfinity;
  for (std::size_t i = 0, j = thinned_.size(); i < j; ++i) {
    --j;
    const double a = ir[(i + 1) * stride_ - 1], b = ir[(j + 1) * stride_ - 1];
    thinned_[i] = a, thinned_[j] = b;
    low = std::min(std::min(a, b), low), high = std::max(std::max(a, b), high);
  }
  reading.ratio = std::log(1 + red_rms) / std::log(1 + ir_rms);
  reading.pulse_rate = 60 * peak_.find(thinned_.data());
  reading.perfusion_index = 100 * gain * (high - low);
  reading.quality = std::min(correlation, 1.0);
  return reading;
}

}  // namespace pulseox::published
