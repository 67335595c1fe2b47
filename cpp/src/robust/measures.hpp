// The pulse rate and R, from the beats in the log.
#pragma once

#include "robust/beat_log.hpp"
#include "robust/trace.hpp"
#include "robust/upstrokes.hpp"

namespace pulseox::robust {

struct Pulse {
  double rate = kNaN;    // beats a minute
  double height = kNaN;  // the mean of the good beats
  double quality = 0;    // their match, and their share of the time
  bool irregular = false;
};

// Over the last 10 s.
Pulse measure_pulse(const BeatLog& log, const Trace& trace, const Rhythm& rhythm);

struct Ratio {
  double value = kNaN;
  double newest = -kInfinity;  // the frame of the last beat in it
};

// Over the last 4 s, or up to 11 s if noise calls for more or `all` is set.
Ratio measure_ratio(const BeatLog& log, const Trace& trace, bool all = false);

}  // namespace pulseox::robust
