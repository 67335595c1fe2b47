#pragma once

#include "beat_rate.hpp"
#include "rate_tracker.hpp"

namespace pulseox::core {

// The pulse rate that this second's evidence bears out, if any.
struct Verdict {
  float rate = kNone;  // beats a minute
  float quality = 0;   // how likely it is to be right
  bool by_beats = false;
  bool irregular = false;
};

// What is known of movement, which can pass for beats.
struct Disturbance {
  bool felt = false;      // by the accelerometer
  bool seen = false;      // in the light
  float rate_before = 0;  // the last rate that was shown, if it is recent

  bool any() const { return felt || seen; }
};

// Weighs the two candidates against each other.
//
// They fail on different signals: the beats in noise and movement, the line on an irregular rhythm.
// So where they agree the rate is very likely right; where one is weak the other may stand alone;
// and where they disagree each loses odds, so there is a rate only if one was far the surer.
Verdict judge(const BeatRate& beats, const Line& line, const Disturbance& disturbance);

}  // namespace pulseox::core
