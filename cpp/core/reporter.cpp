#include "reporter.hpp"

namespace pulseox::core {
namespace {

constexpr float kPerCent = 100;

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
  rate_age_ = older(rate_age_);
  ratio_age_ = older(ratio_age_);
  signal_age_ = (found.marks & (kDark | kGap)) != 0 ? 0 : older(signal_age_);
  if (known(found.verdict.rate)) {
    verdict_ = found.verdict;
    rate_age_ = 0;
    if (known(found.height) || !known(found.ratio)) height_ = found.height;
    if (found.marks == 0) light_ = found.light;
  }
  if (known(found.ratio)) {
    ratio_ = found.ratio;
    ratio_age_ = 0;
  }
}

uint32_t Reporter::why_no_rate(const Findings& found) const {
  if (dimmed(found.light) && rate_age_ < kFingerMemory) return PULSEOX_NO_FINGER;
  if (signal_age_ < (found.promising ? 2 : 1) * kWarmUpSeconds) return PULSEOX_WARMING_UP;
  if (found.uncounted) return PULSEOX_IRREGULAR;
  if (found.restless) return PULSEOX_MOVEMENT;
  return dimmed(found.light) ? PULSEOX_NO_FINGER | PULSEOX_NO_PULSE : PULSEOX_NO_PULSE;
}

uint32_t Reporter::why_no_ratio(const Findings& found) {
  if (found.pair_fault != 0) return found.pair_fault;
  const bool stepped = (found.recent_marks & (kStepped | kOneColour)) != 0;
  return found.moved || stepped ? PULSEOX_MOVEMENT : PULSEOX_LOW_PERFUSION;
}

pulseox_reading Reporter::report(const Findings& found) {
  remember(found);
  pulseox_reading reading{0, kNone, kNone, kNone, kNone, kNone, 0, 0, status_of(found.marks)};
  const bool no_ratio = ratio_age_ > 0 || found.pair_fault != 0;
  const bool stale = rate_age_ > 0 || (found.two_colours && no_ratio);
  if (stale) reading.status |= status_of(found.recent_marks & ~kDark);
  const bool explained =
      (found.marks & (kDark | kGap)) != 0 || (found.recent_marks & kClipped) != 0;
  if (stale && !explained)
    reading.status |= rate_age_ > 0 ? why_no_rate(found) : why_no_ratio(found);
  if (found.moved) reading.status |= PULSEOX_MOVEMENT;

  // A finger does not darken one colour only, unless it is just leaving.
  if (found.pair_fault == PULSEOX_NO_INFRARED && (found.marks & kDark) != 0) {
    reading.status = light_ > 0 ? PULSEOX_NO_INFRARED | PULSEOX_NO_FINGER : PULSEOX_NO_INFRARED;
  }

  // Whoever comes next may be someone else.
  lost_finger_ = (reading.status & PULSEOX_NO_FINGER) != 0;
  if ((found.marks & kDark) != 0) rate_age_ = kNever;
  if (lost_finger_ || (found.marks & kDark) != 0 || found.pair_fault != 0) ratio_age_ = kNever;
  if (!lost_finger_) fill_in(found, reading);
  return reading;
}

void Reporter::fill_in(const Findings& found, pulseox_reading& reading) const {
  if (real(ratio_age_) <= hold_) {
    reading.ratio = ratio_;
    reading.age = real(ratio_age_);
    reading.quality = kUncountedQuality;
  }
  if (real(rate_age_) <= hold_) {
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
