#include "early_beats.hpp"

namespace pulseox::core {

// The rise that makes a beat. It is highest where a dicrotic wave would come, and sinks once a beat
// is overdue, since the pulse may have shrunk.
float EarlyBeats::bar(float beat_period) const {
  const float periods = since_ / beat_period;
  const float early = ramp(periods, kEarlyBeatDue, kEarlyBeatTooSoon);
  const float patience = ramp(periods, kEarlyBeatLost, 1);
  return patience * steepest_ * (kEarlyBeatShare + early * (1 - kEarlyBeatShare)) + kTiny;
}

bool EarlyBeats::step(float wave, float pulse_rate) {
  since_ = lesser(since_ + period_, kEarlyBeatLost * kLongestPeriod);
  if (!known(wave)) return false;
  const float rise = wave - lagging_;
  lagging_ += rise * period_ / (period_ + kEarlyRiseSeconds);
  if (rising_) {
    own_ = greater(own_, rise);
    rising_ = rise > 0 && since_ < kShortestWave;
    // One knock must not hide the beats after it.
    if (!rising_) follow(steepest_, lesser(own_, kSurge * steepest_), kEarlyBeatGain);
    if (!rising_ && !(steepest_ > kEarlyBeatShare * own_)) steepest_ = kEarlyBeatShare * own_;
    return false;
  }

  // Without a rate it goes on learning the size, and keeps quiet.
  const bool shown = pulse_rate >= kSlowestRate && pulse_rate <= kFastestRate;
  const float beat_period = kSecondsInMinute / (shown ? pulse_rate : kUsualRate);
  if (since_ < kEarlyBeatTooSoon * beat_period || rise < bar(beat_period)) return false;
  rising_ = true;
  own_ = rise;
  since_ = 0;
  return shown;
}

}  // namespace pulseox::core
