#pragma once

#include "accelerometer.hpp"
#include "sampler.hpp"

namespace pulseox::core {

// Finds the part of each colour that the accelerometer explains, by least squares on its three
// axes, each at a few delays.
//
// The fit remembers the last windows. So a pulse that passes through the step rate is not at once
// taken for the steps.
class Canceller {
 public:
  // `end` is the number of the point after the windows, which have `points` each.
  void fit(const Accelerometer& accelerometer, int64_t end, int points,
           const Window (&light)[kColours]);

  // What the last fit explains of a colour.
  Window explained(const Accelerometer& accelerometer, int64_t end, int points, int colour) const;

 private:
  static constexpr int kTerms = kAxes * kLags;

  // The terms' mean products with each other (the upper triangle), and then with each colour.
  float products_[kTerms][kTerms + kColours] = {};
  float weights_[kColours][kTerms] = {};
};

}  // namespace pulseox::core
