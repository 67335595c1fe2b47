// One reading for a whole clip.
#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "oximetry/estimator.hpp"
#include "pulseox/oximetry/oximeter.hpp"
#include "robust/reporter.hpp"
#include "simd/flush_denormals.hpp"

namespace pulseox {
namespace {

constexpr double kShortestClip = 2.5;
constexpr double kClipEvidence = 1.5;
constexpr double kLongestShortClip = 9;  // the trace holds this much at any rate

// A clip has few whole beats, and the parts at its ends count too. This is the slope of red against
// infrared by total least squares, which equal noise in both does not bias. The beats' own R keeps
// it from following movement.
double refine(double ratio, const robust::Trace& trace) {
  constexpr double kReach = 0.05;
  double rr = 0, ii = 0, ri = 0;
  for (std::int64_t i = 0; i < trace.end(); ++i) {
    rr += trace[i].red * trace[i].red, ii += trace[i].ir * trace[i].ir;
    ri += trace[i].red * trace[i].ir;
  }
  return std::clamp(std::tan(std::atan2(2 * ri, ii - rr) / 2), ratio - kReach, ratio + kReach);
}

// The whole clip is searched at once, and needs less evidence than a stream, which has endless
// chances to be fooled.
Reading short_clip(const Samples& red, const Samples& ir, double fs) {
  using namespace robust;
  FrontEnd front(fs);
  const auto trace = std::make_unique<Trace>(front.rate());
  const std::size_t n = ir.size();
  std::vector<double> scratch(2 * n);
  const simd::FlushDenormals flush;
  front.add(red.read(0, n, scratch.data()), ir.read(0, n, &scratch[n]), n, *trace);

  Tracker tracker;
  Run run = search(*trace, front.least_height());
  if (run.evidence < kClipEvidence) run = tile(*trace, front.least_height());
  if (run.evidence >= kClipEvidence) tracker.lock(*trace, run);
  const std::uint32_t faults = trace->faults(trace->since(kShortestClip - 0.5), trace->end());
  Reading reading;
  reading.status = status_of(faults);
  const Pulse pulse =
      tracker.log().size() > 0 ? measure_pulse(tracker.log(), *trace, tracker.rhythm()) : Pulse{};
  if (std::isnan(pulse.rate)) {
    if (reading.status == 0) reading.status = kNoPulse;
    return reading;
  }
  reading.pulse_rate = pulse.rate, reading.quality = pulse.quality;
  reading.perfusion_index = 100 * pulse.height;
  reading.ratio = measure_ratio(tracker.log(), *trace, true).value;
  const auto steady = [&](std::size_t age) { return tracker.log().back(age).clean; };
  bool all = std::isfinite(reading.ratio) && trace->faults(0, trace->end()) == 0;
  for (std::size_t age = 0; age < tracker.log().size(); ++age) all = all && steady(age);
  if (all) reading.ratio = refine(reading.ratio, *trace);
  const bool unexplained = std::isnan(reading.ratio) && reading.status == 0;
  if (reading.perfusion_index < kLowPerfusionIndex || unexplained) reading.status |= kLowPerfusion;
  if (pulse.irregular) reading.status |= kIrregular;
  return reading;
}

// The medians of the stream's new readings, and the flags that most of them have.
Reading long_clip(const Samples& red, const Samples& ir, double fs) {
  std::vector<Reading> readings = Oximeter(fs).push(red, ir).readings;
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
    if (!known.empty()) result.*member = robust::median(known.data(), known.size());
  }
  for (const Status flag : {kLowPerfusion, kClipping, kMovement, kMissingSamples, kIrregular}) {
    const auto count = static_cast<std::size_t>(
        std::count_if(readings.begin(), readings.end(),
                      [flag](const Reading& r) { return (r.status & flag) != 0; }));
    if (count > (std::isnan(result.ratio) ? 0 : readings.size() / 2)) result.status |= flag;
  }
  return result;
}

}  // namespace

Reading spot_check(const Samples& red, const Samples& ir, double fs, const Curve& curve) {
  check(fs, {});
  require_same_length(red.size(), ir.size());
  const double seconds = static_cast<double>(ir.size()) / fs;
  require(seconds + 1 / fs > kShortestClip, "a spot check needs ", kShortestClip,
          " s or more, but ", ir.size(), " samples at ", fs, " Hz are ", seconds, " s");
  Reading reading = (seconds > kLongestShortClip ? long_clip : short_clip)(red, ir, fs);
  reading.time = seconds;
  curve.apply(reading);
  if (reading.ratio > kImplausibleRatio) reading.status |= kMaybeSwapped;
  return reading;
}

}  // namespace pulseox
