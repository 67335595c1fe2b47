#pragma once

#include "beat_log.hpp"

namespace pulseox::core {

// A measurement of R.
struct Ratio {
  float value = kNone;
  float error = 0;           // its standard error
  Moment newest = kLongAgo;  // the last beat in it
  Moment middle = kLongAgo;  // halfway from the first
  bool no_red = false;       // there is no value because red does not show the pulse
};

// R from the beats since `start`, over `shortest` seconds, or up to `longest` if noise calls for
// it.
//
// Both colours are projected on the average of the earlier beats. Noise has nothing in common with
// that average, so it scatters R but does not pull it toward 1, as a ratio of RMS values would.
Ratio ratio_of_beats(const BeatLog& log, Moment start, float shortest, float longest);

}  // namespace pulseox::core
