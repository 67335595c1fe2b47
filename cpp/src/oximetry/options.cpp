#include "pulseox/oximetry/options.hpp"

#include "constants.hpp"
#include "pulseox/dsp/butterworth.hpp"

namespace pulseox {
namespace {

void require_within(const char* name, double value, double low, double high, const char* unit) {
  require(value >= low && value <= high, name, " must be ", low, " to ", high, " ", unit, ", not ",
          value);
}

}  // namespace

std::size_t Options::smoothing_samples(double fs) const {
  require(smoothing_width >= 0 && smoothing_width <= 1, "smoothing_width must be 0 to 1 s, not ",
          smoothing_width);
  return smoothing == Smoothing::kNone ? 1 : nearest(fs * smoothing_width) | 1;
}

void check(double fs, const Options& options) {
  require_within("fs", fs, core::kLowestSampleRate, core::kHighestSampleRate, "Hz");
  require_within("interval", options.interval, 0.1, 3600, "s");
  require_within("hold", options.hold, 0, core::kLongestHold, "s");
  if (options.averaging != 0) {
    require_within("averaging", options.averaging, core::kShortestAveraging,
                   core::kLongestAveraging, "s");
  }
  if (options.accel_fs != 0) {
    require_within("accel_fs", options.accel_fs, core::kLowestSampleRate, core::kHighestSampleRate,
                   "Hz");
  }
  require_within("window", options.window, 2, 120, "s");
  require(options.order >= 2 && options.order <= dsp::kMaxOrder && options.order % 2 == 0,
          "order counts the band-pass filter's poles, so it must be even, from 2 to ",
          dsp::kMaxOrder, ", not ", options.order);
  const double low = options.band_low, high = options.band_high;
  require(low >= 0.1 && high >= low + 0.1 && high < fs / 2 && high <= 20,
          "band must rise from 0.1 Hz or more to under half the rate (", fs / 2,
          " Hz) and at most 20 Hz, not (", low, ", ", high, ")");
}

}  // namespace pulseox
