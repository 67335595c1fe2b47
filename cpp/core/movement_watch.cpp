#include "movement_watch.hpp"

namespace pulseox::core {

void MovementWatch::update(const Colours& colours, bool two_colours, bool rhythmic) {
  if (seconds_learnt_ == 0) return;
  const float power = colours.power(kWatchSeconds);
  const float leftover = colours.leftover(kWatchSeconds);
  // Once it is raised, each flag stays up until the signal is well back.
  const float slack = surged_ || split_ ? kCalmAgain : 1;
  surged_ = power > slack * kSurge * power_;
  split_ = two_colours && leftover > slack * (kSplit * leftover_ + kSplitShare * power_);

  // The memory gives way in time, since the sensor may only have been pressed on more firmly. A
  // lone pleth often comes through an automatic gain, so its size is trusted for less long.
  if (surged_) power_ *= two_colours || !rhythmic ? kSurgeFade : kPlethSurgeFade;
  if (split_) leftover_ = kSurgeFade * leftover_ + (kSurgeFade - 1) * kSplitShare * power_;
}

void MovementWatch::learn(const Colours& colours) {
  // The seconds that are watched may hold more than their share of a slow pulse.
  const float power = greater(colours.power(kColourSeconds), colours.power(kWatchSeconds));
  const float leftover = colours.leftover(kWatchSeconds);
  seconds_learnt_ = lesser(seconds_learnt_ + 1, kWatchMemory);
  const float gain = 1 / real(seconds_learnt_);
  follow(power_, power, gain);
  follow(leftover_, leftover, gain);
}

}  // namespace pulseox::core
