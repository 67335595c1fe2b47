#pragma once

#include "breathing.hpp"
#include "reporter.hpp"

namespace pulseox::core {

// All that is remembered about whoever is on the sensor. A stage that learns anything of a pulse
// belongs here, and is then forgotten with the rest.
struct Person {
  // The same as `*this = {}`, which would first build a whole Person on a chip's small stack.
  void forget() { new (this) Person(); }

  // A bare compiler has no <new>.
  static void* operator new(decltype(sizeof 0) /*size*/, Person* place) { return place; }

  Beats beats;
  Movement movement;
  RateChoice rate;
  RatioChoice ratio;
  Extra<Breathing> breathing;
  Reporter reporter;  // it holds their last values
};

}  // namespace pulseox::core
