#include "robust/reporter.hpp"

#include <algorithm>
#include <cmath>

namespace pulseox::robust {
namespace {

constexpr double kWarmUpSeconds = 5.5;

double rms(const Trace& trace, std::int64_t first) {
  double sum = 0;
  for (std::int64_t i = first; i < trace.end(); ++i) sum += trace[i].ir * trace[i].ir;
  return std::sqrt(sum / static_cast<double>(trace.end() - first));
}

}  // namespace

void Reporter::measure(const Tracker& tracker, const Trace& trace, const FrontEnd& front) {
  const BeatLog& log = tracker.log();
  if (log.total() == logged_) return;
  logged_ = log.total();
  if (tracker.last_sure() <= pulse_at_) return;
  const Pulse pulse = measure_pulse(log, trace, tracker.rhythm());
  if (std::isnan(pulse.rate)) return;
  pulse_ = pulse, pulse_at_ = tracker.last_sure();
  light_ = front.light(), size_ = tracker.usual_rms();
  if (!front.has_red()) return;
  const Ratio ratio = measure_ratio(log, trace);
  if (std::isfinite(ratio.value)) ratio_ = ratio;
}

std::uint32_t Reporter::why_no_pulse(const Trace& trace, const FrontEnd& front) const {
  const bool lately = trace.now() - pulse_at_ < trace.frames_in(30);
  const double now = rms(trace, trace.since(2));
  if (front.has_red() && front.light() < 0.15 * light_ && lately) return kNoFinger;
  if (trace.now() - started_at_ < trace.frames_in(kWarmUpSeconds)) return kWarmingUp;
  if (lately && now > 0.9 * size_) return kMovement;  // a pulse that fades leaves less
  if (!front.has_red()) return kNoPulse;
  return front.light() < 0.15 * light_ ? kNoFinger | kNoPulse : kNoPulse;
}

// There are beats, but none to measure R on.
std::uint32_t Reporter::why_no_ratio(const Tracker& tracker, const Trace& trace) {
  const BeatLog& log = tracker.log();
  for (std::size_t age = 0; age < log.size() && log.back(age).at > trace.now() - trace.frames_in(4);
       ++age) {
    if (!log.back(age).clean) return kMovement;
  }
  return kLowPerfusion;
}

Reading Reporter::report(const Tracker& tracker, const Trace& trace, const FrontEnd& front) {
  const std::uint32_t faults = trace.faults(reported_, trace.end());
  const std::uint32_t recent = trace.faults(trace.since(3), trace.end());
  reported_ = trace.end();
  if ((faults & (kNoFinger | kMissingSamples)) != 0) started_at_ = trace.now();
  measure(tracker, trace, front);
  // Whoever comes next may be someone else.
  if ((faults & kNoFinger) != 0) pulse_at_ = ratio_.newest = -kInfinity;

  // A beat is measured most of a period after its upstroke, and the next one is a period later.
  const double due = (2 + tracker.rhythm().unrest * 3) * tracker.rhythm().period + 1;
  const auto age = [&](double at) { return std::max(0.0, trace.now() - at - due) / trace.rate(); };
  const double pulse_age = age(pulse_at_), ratio_age = front.has_red() ? age(ratio_.newest) : 0;

  Reading reading;
  reading.status = status_of(faults);
  if (pulse_age > 0 || ratio_age > 0) {
    reading.status |= recent & (kClipping | kMovement | kMissingSamples);
    if ((faults & (kNoFinger | kMissingSamples)) == 0 && (recent & kClipping) == 0) {
      reading.status |= pulse_age > 0 ? why_no_pulse(trace, front) : why_no_ratio(tracker, trace);
    }
  }
  if (pulse_age > hold_ || (reading.status & kNoFinger) != 0) return reading;

  reading.pulse_rate = pulse_.rate, reading.age = pulse_age, reading.quality = pulse_.quality;
  if (pulse_.irregular) reading.status |= kIrregular;
  if (front.has_red()) {
    reading.perfusion_index = 100 * pulse_.height;
    if (reading.perfusion_index < kLowPerfusionIndex) reading.status |= kLowPerfusion;
    if (ratio_age <= hold_)
      reading.ratio = ratio_.value, reading.age = std::max(pulse_age, ratio_age);
  }
  if (reading.age > 0) reading.status |= kHeld, reading.quality /= 1 + reading.age;
  return reading;
}

}  // namespace pulseox::robust
