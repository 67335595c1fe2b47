#pragma once

#include "constants.hpp"

namespace pulseox::core {

// The mean of a positive value over its last few seconds, leaving out the seconds that had none.
class Averager {
 public:
  // Call it each second. NaN in is NaN out.
  float add(float value, int seconds) {
    seconds = bounded(seconds, 1, kLongestAveraging);
    if (seconds == 1) return value;
    for (int age = seconds - 1; age > 0; --age) values_[age] = values_[age - 1];
    values_[0] = known(value) ? value : 0;
    if (!known(value)) return value;
    int count = 0;
    for (int age = 0; age < seconds; ++age) count += static_cast<int>(values_[age] > 0);
    return total(values_, seconds) / real(count);
  }

 private:
  float values_[kLongestAveraging] = {};  // the newest first, and 0 for none
};

}  // namespace pulseox::core
