#include "reporter.hpp"

namespace pulseox::core {
namespace {

constexpr float kPerCent = 100;

uint32_t why_no_rate(const Findings& found, const Presence& presence) {
  if (presence.finger_left()) return PULSEOX_NO_FINGER;
  if (presence.signal_age() < (found.promising ? 2 : 1) * kWarmUpSeconds) return PULSEOX_WARMING_UP;
  if (found.blood.uncounted) return PULSEOX_IRREGULAR;
  if (found.restless) return PULSEOX_MOVEMENT;
  return presence.dimmed() ? PULSEOX_NO_FINGER | PULSEOX_NO_PULSE : PULSEOX_NO_PULSE;
}

uint32_t why_no_ratio(const Findings& found, const Signal& signal) {
  if (found.blood.fault != 0) return found.blood.fault;
  const bool stepped = (signal.recent_marks() & (kStepped | kOneColour)) != 0;
  return found.moved || stepped || found.blood.withheld ? PULSEOX_MOVEMENT : PULSEOX_LOW_PERFUSION;
}

}  // namespace

uint32_t status_of(unsigned marks) {
  uint32_t status = 0;
  if ((marks & kDark) != 0) status |= PULSEOX_NO_FINGER;
  if ((marks & (kGap | kBridged)) != 0) status |= PULSEOX_MISSING_SAMPLES;
  if ((marks & kStepped) != 0) status |= PULSEOX_MOVEMENT;
  if ((marks & kClipped) != 0) status |= PULSEOX_CLIPPING;
  return status;
}

void Reporter::remember(const Findings& found) {
  const auto older = [](int age) { return lesser(age + 1, kNever); };
  rate_age_ = found.verdict.stale ? kNever : older(rate_age_);
  ratio_age_ = older(ratio_age_);
  if (known(found.verdict.rate)) {
    verdict_ = found.verdict;
    rate_age_ = 0;
    if (known(found.blood.height) || !known(found.blood.ratio)) height_ = found.blood.height;
  }
  if (known(found.blood.ratio)) {
    ratio_ = found.blood.ratio;
    ratio_age_ = 0;
  }
}

pulseox_reading Reporter::report(const Findings& found, const Signal& signal,
                                 const Presence& presence, float hold) {
  remember(found);
  const unsigned marks = signal.marks();
  const uint32_t fault = found.blood.fault;
  pulseox_reading reading{0, kNone, kNone, kNone, kNone, kNone, 0, 0, status_of(marks)};
  const bool no_ratio = ratio_age_ > 0 || fault != 0;
  const bool stale = rate_age_ > 0 || (signal.two_colours() && no_ratio);
  if (stale) reading.status |= status_of(signal.recent_marks() & ~kDark);
  const bool explained = (marks & (kDark | kGap)) != 0 || (signal.recent_marks() & kClipped) != 0;
  if (stale && !explained) {
    reading.status |= rate_age_ > 0 ? why_no_rate(found, presence) : why_no_ratio(found, signal);
  }
  if (found.moved) reading.status |= PULSEOX_MOVEMENT;

  // A finger does not darken one colour only, unless it is just leaving.
  const bool dark = (marks & kDark) != 0;
  if (fault == PULSEOX_NO_INFRARED && dark) {
    reading.status = presence.has_seen_pulse() ? fault | PULSEOX_NO_FINGER : fault;
  }

  // Nothing is held without a finger, and no R through a fault of the sensor.
  const bool no_finger = dark || (reading.status & PULSEOX_NO_FINGER) != 0;
  if (no_finger) rate_age_ = kNever;
  if (no_finger || fault != 0) ratio_age_ = kNever;
  fill_in(found, hold, reading);
  return reading;
}

void Reporter::fill_in(const Findings& found, float hold, pulseox_reading& reading) const {
  if (real(ratio_age_) <= hold) {
    reading.ratio = ratio_;
    reading.age = real(ratio_age_);
    reading.quality = kUncountedQuality;
  }
  if (real(rate_age_) <= hold) {
    reading.pulse_rate = verdict_.rate;
    reading.respiration_rate = found.breaths;
    reading.age = greater(reading.age, real(rate_age_));
    reading.quality = rate_age_ > 0 ? kHeldQuality * verdict_.quality : verdict_.quality;
    if (verdict_.irregular) reading.status |= PULSEOX_IRREGULAR;
    if (known(height_)) reading.perfusion_index = kPerCent * height_;
    if (reading.perfusion_index < kLowPerfusionIndex) reading.status |= PULSEOX_LOW_PERFUSION;
  }
  if (reading.age > 0) reading.status |= PULSEOX_HELD;
}

}  // namespace pulseox::core
