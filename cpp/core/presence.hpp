#pragma once

#include "signal.hpp"

namespace pulseox::core {

// Whether anyone is on the sensor, and whether they may be someone else than a moment ago.
class Presence {
 public:
  // Call it each second.
  void update(const Signal& signal);

  // Then call this if the second held a pulse.
  void saw_pulse(const Signal& signal);

  // Nothing can be measured in this second.
  bool interrupted() const { return interrupted_; }

  // Whoever comes next may be someone else.
  bool may_have_changed() const { return changed_; }

  // There is far less light than there was with the last pulse; and that pulse was not long ago.
  bool dimmed() const { return dimmed_; }
  bool finger_left() const { return dimmed_ && seconds_since_pulse_ < kFingerMemory; }

  bool has_seen_pulse() const { return light_ > 0; }
  bool has_lately_seen_pulse() const {
    return has_seen_pulse() && seconds_since_pulse_ < kLedPatience;
  }

  // Seconds since the signal started, or came back.
  int signal_age() const { return signal_age_; }

 private:
  float light_ = 0;  // when there last was a pulse
  int seconds_since_pulse_ = 0;
  int signal_age_ = 0;
  int gap_ = 0;  // seconds in a row that have ended without samples
  bool dimmed_ = false;
  bool interrupted_ = false;
  bool changed_ = false;
};

}  // namespace pulseox::core
