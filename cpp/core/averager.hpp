#pragma once

#include "constants.hpp"

namespace pulseox::core {

// The mean of a value over its last few seconds, leaving out the seconds that had none.
class Averager {
 public:
  Averager() = default;
  explicit Averager(int seconds) : seconds_(bounded(seconds, 1, kLongestAveraging)) { forget(); }

  // Call it each second. NaN in is NaN out.
  float add(float value) {
    values_[next_] = value;
    next_ = next_ + 1 < seconds_ ? next_ + 1 : 0;
    if (seconds_ == 1 || !known(value)) return value;
    float all = 0;
    int count = 0;
    for (int i = 0; i < seconds_; ++i) {
      if (!known(values_[i])) continue;
      all += values_[i];
      ++count;
    }
    return all / real(count);
  }

  void forget() {
    for (float& value : values_) value = kNone;
  }

 private:
  float values_[kLongestAveraging] = {};
  int seconds_ = 1;
  int next_ = 0;
};

}  // namespace pulseox::core
