#pragma once

#include "presence.hpp"
#include "pulseox.h"
#include "ratio_choice.hpp"

namespace pulseox::core {

// The status flags that stand for some marks of the trace.
uint32_t status_of(unsigned marks);

// What one second has shown.
struct Findings {
  Verdict verdict;
  Blood blood;
  float breaths = kNone;   // a minute
  bool moved = false;      // the values were read through movement
  bool promising = false;  // there are beats, but too few so far to be sure of
  bool restless = false;   // the signal looks like movement, whether or not it can be read
};

// Forms each reading: new values where there are any, else the last good ones for a while, else
// none; and always the reason.
class Reporter {
 public:
  // All but the time and SpO2. Call it once a second. A value is held for up to `hold` seconds.
  pulseox_reading report(const Findings& found, const Signal& signal, const Presence& presence,
                         float hold);

 private:
  static constexpr int kNever = 1 << 20;

  void remember(const Findings& found);
  void fill_in(const Findings& found, float hold, pulseox_reading& reading) const;

  Verdict verdict_;
  float ratio_ = 0;
  float height_ = 0;
  int rate_age_ = kNever;  // seconds
  int ratio_age_ = kNever;
};

}  // namespace pulseox::core
