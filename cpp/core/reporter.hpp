#pragma once

#include "judge.hpp"
#include "pulseox.h"

namespace pulseox::core {

// The status flags that stand for some marks of the trace.
uint32_t status_of(unsigned marks);

// What one second has shown.
struct Findings {
  Verdict verdict;
  float ratio = kNone;
  float height = kNone;   // of the infrared pulse, as a share of the light
  float breaths = kNone;  // a minute
  float light = 0;        // the light level, if the trace is relative to it
  unsigned marks = 0;     // on this second's frames
  unsigned recent_marks = 0;
  uint32_t pair_fault = 0;  // a status flag
  bool two_colours = true;
  bool moved = false;      // the values were read through movement
  bool uncounted = false;  // there are beats, but their count is too unsure to show
  bool promising = false;  // there are beats, but too few so far to be sure of
  bool restless = false;   // the signal looks like movement, whether or not it can be read

  // Whether there are two sound channels to measure R with.
  bool paired() const { return two_colours && pair_fault == 0; }
};

// Forms each reading: new values where there are any, else the last good ones for a while, else
// none; and always the reason.
class Reporter {
 public:
  Reporter() = default;
  explicit Reporter(float hold) : hold_(hold) {}

  // All but the time and SpO2. Call it once a second.
  pulseox_reading report(const Findings& found);

  // The last rate that was new, if it is recent; else 0.
  float recent_rate() const { return rate_age_ <= kRateMemory ? verdict_.rate : 0; }

  // Whether there is far less light than there was with the last pulse.
  bool dimmed(float light) const { return light < kDimmed * light_; }

  // Whether the last reading said that the finger had gone.
  bool lost_finger() const { return lost_finger_; }

 private:
  static constexpr int kNever = 1 << 20;

  void remember(const Findings& found);
  void fill_in(const Findings& found, pulseox_reading& reading) const;
  uint32_t why_no_rate(const Findings& found) const;
  static uint32_t why_no_ratio(const Findings& found);

  float hold_ = 0;
  Verdict verdict_;
  float ratio_ = 0;
  float height_ = 0;
  float light_ = 0;        // when there last was a pulse
  int rate_age_ = kNever;  // seconds
  int ratio_age_ = kNever;
  int signal_age_ = 0;
  bool lost_finger_ = false;
};

}  // namespace pulseox::core
