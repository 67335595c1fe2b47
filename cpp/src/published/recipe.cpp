#include "published/recipe.hpp"

#include <algorithm>
#include <cmath>

#include "simd/kernels.hpp"

namespace pulseox::published {

WindowMeter::WindowMeter(double fs, const Options& options)
    : size_(nearest(options.window * fs)),
      stride_(std::max<std::size_t>(
          1, static_cast<std::size_t>(fs / (3.3 * std::max(options.band_high, 3.0))))),
      thinned_(size_ / stride_),
      peak_(thinned_.size(), fs / static_cast<double>(stride_), options.band_low, options.band_high,
            options.transform) {}

Reading WindowMeter::measure(const double* red, const double* ir, double gain) {
  // A pulse shows in both colours at once, and sensor noise does not.
  constexpr double kLeastCorrelation = 0.6;
  constexpr double kLeastRms = 1e-6;

  Reading reading;
  const simd::Products sums = kernels_->products(red, ir, size_);
  const double red_rms = gain * std::sqrt(sums.xx / static_cast<double>(size_));
  const double ir_rms = gain * std::sqrt(sums.yy / static_cast<double>(size_));
  const double correlation = sums.xy / (std::sqrt(sums.xx) * std::sqrt(sums.yy));
  if (!(correlation >= kLeastCorrelation && std::min(red_rms, ir_rms) >= kLeastRms)) {
    reading.status = kNoPulse;
    return reading;
  }
  double low = kInfinity, high = -kInfinity;
  for (std::size_t i = 0; i < thinned_.size(); ++i) {
    const double value = thinned_[i] = ir[(i + 1) * stride_ - 1];
    low = std::min(low, value), high = std::max(high, value);
  }
  reading.ratio = std::log(1 + red_rms) / std::log(1 + ir_rms);
  reading.pulse_rate = 60 * peak_.find(thinned_.data());
  reading.perfusion_index = 100 * gain * (high - low);
  reading.quality = std::min(correlation, 1.0);
  return reading;
}

}  // namespace pulseox::published
