// One reading for a whole clip.
#include <algorithm>
#include <cmath>
#include <vector>

#include "constants.hpp"
#include "oximetry/estimator.hpp"
#include "pulseox/oximetry/oximeter.hpp"
#include "robust/short_clip.hpp"

namespace pulseox {
namespace {

double median(std::vector<double> values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// The medians of the stream's new readings, and the flags that most of them have.
Reading long_clip(const Samples* red, const Samples& ir, double fs) {
  Oximeter stream(fs);
  std::vector<Reading> readings =
      (red != nullptr ? stream.push(*red, ir) : stream.push_pleth(ir)).readings;
  const auto stale = [](const Reading& r) { return std::isnan(r.pulse_rate) || r.age > 0; };
  Reading result;
  if (std::all_of(readings.begin(), readings.end(), stale)) {
    for (const Reading& reading : readings) result.status |= reading.status & ~kWarmingUp;
    return result;
  }
  readings.erase(std::remove_if(readings.begin(), readings.end(), stale), readings.end());
  for (const auto member : {&Reading::ratio, &Reading::pulse_rate, &Reading::respiration_rate,
                            &Reading::perfusion_index, &Reading::quality}) {
    std::vector<double> known;
    for (const Reading& reading : readings) {
      if (!std::isnan(reading.*member)) known.push_back(reading.*member);
    }
    if (!known.empty()) result.*member = median(known);
  }
  for (const Status flag : {kLowPerfusion, kClipping, kMovement, kMissingSamples, kIrregular,
                            kSameChannels, kNoRed, kNoInfrared, kNoDc, kOffsetStep}) {
    const auto count = static_cast<std::size_t>(
        std::count_if(readings.begin(), readings.end(),
                      [flag](const Reading& r) { return (r.status & flag) != 0; }));
    const bool explains = red != nullptr && std::isnan(result.ratio);
    if (count > (explains ? 0 : readings.size() / 2)) result.status |= flag;
  }
  return result;
}

Reading whole_clip(const Samples* red, const Samples& ir, double fs) {
  check(fs, {});
  if (red != nullptr) require_same_length(red->size(), ir.size());
  const double seconds = static_cast<double>(ir.size()) / fs;
  require(seconds + 1 / fs > kShortestClip, "a spot check needs ", kShortestClip,
          " s or more, but ", ir.size(), " samples at ", fs, " Hz are ", seconds, " s");
  Reading reading = (seconds > kLongestShortClip ? long_clip : short_clip)(red, ir, fs);
  reading.time = seconds;
  return reading;
}

}  // namespace

Reading spot_check_pleth(const Samples& pleth, double fs) { return whole_clip(nullptr, pleth, fs); }

Reading spot_check(const Samples& red, const Samples& ir, double fs, const Curve& curve) {
  Reading reading = whole_clip(&red, ir, fs);
  curve.apply(reading);
  if (reading.ratio > core::kImplausibleRatio) reading.status |= kMaybeSwapped;
  return reading;
}

}  // namespace pulseox
