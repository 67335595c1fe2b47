#pragma once

#include "colours.hpp"

namespace pulseox::core {

// Notices movement in the light itself, by remembering what the pulse was like at rest.
//
// Tapping can look like a fine, regular pulse. But a pulse does not grow several times larger in
// seconds, and its two colours stay copies of each other. Before there is anything to remember,
// only the shape tells: a pulse rises faster than it falls, and tapping does not.
class MovementWatch {
 public:
  MovementWatch() = default;
  explicit MovementWatch(const FrameRate& rate) : frames_(rate.frames(kShapeSeconds)) {}

  // Call it each second. With one colour, only the size is watched.
  void update(const Trace& trace, const Colours& colours, bool two_colours);

  // Then call this if the second held a pulse and nothing else.
  void learn(const Colours& colours);

  // Whoever comes next may be someone else.
  void forget();

  // The signal is much larger than the pulse was.
  bool surged() const { return surged_; }

  // More of red is unlike infrared than was before.
  bool split() const { return split_; }

  // That part of red is more like a pulse than infrared itself is.
  bool buried() const { return buried_; }

  bool disturbed() const { return surged_ || split_ || buried_; }

  // The pulse's mean square in infrared; 0 if none is remembered.
  float usual_power() const { return power_; }

 private:
  bool pulse_is_in_leftover(const Trace& trace, const Colours& colours) const;

  int frames_ = 0;  // that a shape is judged over
  float power_ = 0;
  float leftover_ = 0;
  int seconds_learnt_ = 0;
  bool surged_ = false;
  bool split_ = false;
  bool buried_ = false;
};

}  // namespace pulseox::core
