#pragma once

#include "colours.hpp"

namespace pulseox::core {

// Notices movement in the light itself, by remembering what the pulse was like at rest.
//
// Tapping can look like a fine, regular pulse. But a pulse does not grow several times larger in
// seconds, and its two colours stay copies of each other.
class MovementWatch {
 public:
  // Call it each second. With one colour, only the size is watched.
  // `rhythmic` says that the signal holds what may be beats.
  void update(const Colours& colours, bool two_colours, bool rhythmic);

  // Then call this if the second held a pulse and nothing else.
  void learn(const Colours& colours);

  // The signal is much larger than the pulse was.
  bool surged() const { return surged_; }

  // More of red is unlike infrared than was before.
  bool split() const { return split_; }

  bool disturbed() const { return surged_ || split_; }

  // Whether the pulse has been seen at rest for long enough to know it.
  bool acquainted() const { return seconds_learnt_ >= kWatchMemory; }

  // The pulse's mean square in infrared; 0 if none is remembered.
  float usual_power() const { return power_; }

 private:
  float power_ = 0;
  float leftover_ = 0;
  int seconds_learnt_ = 0;
  bool surged_ = false;
  bool split_ = false;
};

}  // namespace pulseox::core
