#pragma once

#include "constants.hpp"

namespace pulseox::core {

// Says when R has been so high, for so long, that red and infrared may be swapped.
//
// An SpO2 near 70 % looks the same. So this only flags, and not in a stream that has mostly been
// plausible.
struct SwapWatch {
  // Takes a reading's R, which may be NaN, and the seconds that the reading stands for.
  bool suspects(double ratio, double seconds) {
    if (ratio <= kImplausibleRatio) balance -= 2 * seconds;
    if (!(ratio > kImplausibleRatio)) return false;
    balance += seconds;
    return balance >= kSwapPatience;
  }

  double balance = 0;  // the seconds with a high R, less twice those with a plausible one
};

}  // namespace pulseox::core
