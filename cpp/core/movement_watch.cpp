#include "movement_watch.hpp"

namespace pulseox::core {

namespace {

// How lopsided a signal's changes are, whichever way up it is.
float skew_of_changes(const float* x, int n) {
  const float squares = sum(n - 1, [x](int i) { return square(x[i + 1] - x[i]); });
  if (!(squares > square(kFaintestSlope))) return 0;
  const float cubes =
      sum(n - 1, [x](int i) { return square(x[i + 1] - x[i]) * (x[i + 1] - x[i]); });
  return magnitude(cubes) / squares / root(squares / real(n - 1));
}

}  // namespace

void MovementWatch::update(const Trace& trace, const Colours& colours, bool two_colours) {
  buried_ = two_colours && seconds_learnt_ < kWatchMemory && colours.mixed() &&
            pulse_is_in_leftover(trace, colours);
  if (seconds_learnt_ == 0) return;
  const float power = colours.power(kWatchSeconds);
  const float leftover = colours.leftover(kWatchSeconds);
  // Once it is raised, each flag stays up until the signal is well back.
  const float slack = surged_ || split_ ? kCalmAgain : 1;
  surged_ = power > slack * kSurge * power_;
  split_ = two_colours && leftover > slack * (kSplit * leftover_ + kSplitShare * power_);

  // The memory gives way in time, since the sensor may only have been pressed on more firmly. A
  // lone pleth often comes through an automatic gain, so its size is trusted for less long.
  if (surged_) power_ *= two_colours ? kSurgeFade : kPlethSurgeFade;
  if (split_) leftover_ = kSurgeFade * leftover_ + (kSurgeFade - 1) * kSplitShare * power_;
}

bool MovementWatch::pulse_is_in_leftover(const Trace& trace, const Colours& colours) const {
  // The first frames hold the filters' start.
  const int count = static_cast<int>(lesser<int64_t>(frames_, trace.end() - kWaveLead));
  if (count < kWaveFrames) return false;
  float ir[kMostWindowFrames];
  float red[kMostWindowFrames];
  colours.read(trace, Trace::kLead, trace.end() - count - 1, count, ir);
  colours.read(trace, Trace::kOther, trace.end() - count - 1, count, red);
  const float copied = dot(red, ir, count) / (dot(ir, ir, count) + kTiny);
  for (int i = 0; i < count; ++i) red[i] -= copied * ir[i];
  // A lag between the colours leaves a copy of infrared's changes, which is no second source.
  const auto change = [&ir](int i) { return ir[i + 2] - ir[i]; };
  const float lagged = sum(count - 2, [&](int i) { return red[i + 1] * change(i); }) /
                       (sum(count - 2, [&](int i) { return square(change(i)); }) + kTiny);
  for (int i = 0; i < count - 2; ++i) red[i] = red[i + 1] - lagged * change(i);
  const float leftover = skew_of_changes(red, count - 2);
  const float slack = buried_ ? kCalmAgain : 1;
  return leftover > slack * kPulseSkew && leftover > skew_of_changes(ir, count) + slack * kSkewLead;
}

void MovementWatch::forget() {
  const int frames = frames_;
  *this = {};
  frames_ = frames;
}

void MovementWatch::learn(const Colours& colours) {
  const float power = colours.power(kColourSeconds);
  const float leftover = colours.leftover(kWatchSeconds);
  seconds_learnt_ = lesser(seconds_learnt_ + 1, kWatchMemory);
  const float gain = 1 / real(seconds_learnt_);
  follow(power_, power, gain);
  follow(leftover_, leftover, gain);
}

}  // namespace pulseox::core
