#include "published/recipe.hpp"

#include <algorithm>
#include <cmath>

namespace pulseox::published {

namespace {

// The samples between readings, if the window is a whole number of such steps; or else the window.
std::size_t step_of(std::size_t window, double between) {
  constexpr std::size_t kLeastWorthKeeping = 32;
  const std::size_t step = nearest(between);
  const bool fits = step >= kLeastWorthKeeping && window % step == 0;
  return fits && between == std::floor(between) ? step : window;
}

}  // namespace

WindowMeter::WindowMeter(double fs, const Options& options)
    : size_(nearest(options.window * fs)),
      per_root_size_(1 / std::sqrt(static_cast<double>(size_))),
      stride_(std::max<std::size_t>(
          1, static_cast<std::size_t>(fs / (3.3 * std::max(options.band_high, 3.0))))),
      kept_(size_ / stride_),
      step_(step_of(size_, options.interval * fs)),
      reach_(step_ % stride_ == 0 ? step_ : size_),
      fresh_(reach_ / stride_),
      parts_(size_ / step_),
      ends_(parts_.size()),
      thinned_(kept_, 2 * kept_),
      peak_(kept_, fs / static_cast<double>(stride_), options.band_low, options.band_high,
            options.transform) {}

void WindowMeter::add_part(const double* red, const double* ir) {
  parts_[oldest_] = kernels_->products(red, ir, step_);
  ends_[oldest_] = kernels_->extremes(ir, step_);
  if (++oldest_ == parts_.size()) oldest_ = 0;
}

void WindowMeter::thin(const double* ir, std::size_t count) {
  double* kept = thinned_.extend(count);
  for (std::size_t i = 0; i < count; ++i) kept[i] = ir[(i + 1) * stride_ - 1];
}

void WindowMeter::fill(const double* red_end, const double* ir_end) {
  thin(ir_end - size_, kept_);
  for (std::size_t back = size_; back > 0; back -= step_) add_part(red_end - back, ir_end - back);
}

void WindowMeter::advance(const double* red_end, const double* ir_end) {
  thin(ir_end - reach_, fresh_);
  add_part(red_end - step_, ir_end - step_);
}

Reading WindowMeter::measure(double gain) {
  // A pulse shows in both colours at once, and sensor noise does not.
  constexpr double kLeastCorrelation = 0.6;
  constexpr double kLeastRms = 1e-6;

  simd::Products sums{};
  for (const simd::Products& part : parts_) {
    sums.xx += part.xx;
    sums.yy += part.yy;
    sums.xy += part.xy;
  }
  const double red_norm = std::sqrt(sums.xx);
  const double ir_norm = std::sqrt(sums.yy);
  const double red_rms = gain * per_root_size_ * red_norm;
  const double ir_rms = gain * per_root_size_ * ir_norm;
  const double correlation = sums.xy / (red_norm * ir_norm);
  const double* thinned = thinned_.last(kept_);
  Reading reading;
  if (!(correlation >= kLeastCorrelation && std::min(red_rms, ir_rms) >= kLeastRms)) {
    reading.status = kNoPulse;
    return reading;
  }
  // The thinned samples would miss the crests of a pulse that keeps step with them.
  simd::Extremes ends = ends_.front();
  for (const simd::Extremes& part : ends_) {
    ends.least = std::min(ends.least, part.least);
    ends.greatest = std::max(ends.greatest, part.greatest);
  }
  reading.perfusion_index = 100 * gain * (ends.greatest - ends.least);
  reading.ratio = std::log(1 + red_rms) / std::log(1 + ir_rms);
  reading.pulse_rate = 60 * peak_.find(thinned);
  reading.quality = std::min(correlation, 1.0);
  return reading;
}

}  // namespace pulseox::published
