#include "presence.hpp"

namespace pulseox::core {
namespace {

// Whether this second ends a long enough run of frames that are all flat or dark.
bool stood_still(const Signal& signal) {
  constexpr int kRun = frames_in(kShortestAbsence);
  if ((signal.marks() & (kDark | kFlat)) == 0) return false;
  const Trace& trace = signal.trace();
  int run = 0;
  for (int64_t frame = trace.end() - signal.frames() - kRun + 1; frame < trace.end(); ++frame) {
    run = (trace.marks(frame, frame + 1) & (kDark | kFlat)) != 0 ? run + 1 : 0;
    if (run == kRun) return true;
  }
  return false;
}

}  // namespace

void Presence::update(const Signal& signal) {
  const bool was_dimmed = dimmed_;
  dimmed_ = signal.light() < kDimmed * light_;
  const bool glaring = light_ > 0 && kDimmed * signal.light() > light_;
  const bool taken_off = (dimmed_ || glaring) && (signal.recent_marks() & kStepped) != 0;
  const bool broken = (signal.marks() & (kDark | kGap)) != 0;
  interrupted_ = broken || taken_off;

  // Values are held into a gap, so it is when the samples return that they are forgotten.
  const Trace& trace = signal.trace();
  const bool in_gap = (trace.marks(trace.end() - 1, trace.end()) & kGap) != 0;
  const bool returned = !in_gap && gap_ >= kLongestGap;
  gap_ = in_gap ? lesser(gap_ + 1, kLongestGap) : 0;
  changed_ = returned || taken_off || (dimmed_ != was_dimmed && !broken) || stood_still(signal);

  seconds_since_pulse_ = lesser(seconds_since_pulse_ + 1, kFingerMemory);
  signal_age_ = broken ? 0 : lesser(signal_age_ + 1, kFingerMemory);
}

void Presence::saw_pulse(const Signal& signal) {
  seconds_since_pulse_ = 0;
  if (signal.marks() == 0) light_ = signal.light();
}

}  // namespace pulseox::core
