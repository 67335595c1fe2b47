#pragma once

#include "accelerometer.hpp"
#include "sampler.hpp"

namespace pulseox::core {

inline constexpr int kGreen = kColours;  // after red and infrared

// Takes out of each colour the part that the accelerometer explains, by least squares on its three
// axes, each at a few delays.
//
// The fit remembers the last windows. So a pulse that passes through the step rate is not at once
// taken for the steps.
class Canceller {
 public:
  // Call it first, for each new window.
  void prepare(const Accelerometer& accelerometer);

  // Fits the window of one colour, and subtracts the fit from it.
  void cancel(const Accelerometer& accelerometer, int colour, Window& light);

 private:
  static constexpr int kTerms = kAxes * kLags;

  // The terms' mean products with each other, in the upper triangle, and with each colour.
  float products_[kTerms][kTerms] = {};
  float with_light_[kGreen + 1][kTerms] = {};
  float eliminated_[kTerms][kTerms] = {};  // the first of those, after Gaussian elimination
};

}  // namespace pulseox::core
