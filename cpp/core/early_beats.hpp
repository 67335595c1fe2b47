#pragma once

#include "constants.hpp"

namespace pulseox::core {

// Tells of a beat while it is still rising, for a beep or a blink.
//
// The method's own beats wait for the whole wave and for the next reading. This has only the slope
// so far, and the last pulse rate: a beat is a rise nearly as steep as the last ones, which does
// not come too soon after them. So it is sometimes wrong, and nothing that is measured depends on
// it.
class EarlyBeats {
 public:
  EarlyBeats() = default;
  explicit EarlyBeats(float sample_rate) : period_(1 / sample_rate) {}

  // Takes the waveform's next value, and the pulse rate that is shown. Either may be NaN.
  bool step(float wave, float pulse_rate);

 private:
  float bar(float beat_period) const;

  float period_ = 0;     // of the samples, s
  float lagging_ = 0;    // the waveform, a moment ago
  float steepest_ = 0;   // rise of the last beats
  float own_ = 0;        // and of the last one alone
  float since_ = 0;      // s since that one
  bool rising_ = false;  // it is not over yet
};

}  // namespace pulseox::core
