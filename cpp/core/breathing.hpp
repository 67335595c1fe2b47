#pragma once

#include "beat_log.hpp"

namespace pulseox::core {

// The respiration rate. Breathing moves each beat's baseline, height and interval. Each of the
// three is put on an even grid, their spectra are added, and a clear peak is the rate.
//
// The vessels have waves of their own, at 4 to 6 a minute, which move the same three. So a peak
// that slow counts only if nothing at a usual breathing rate stands out.
class Breathing {
 public:
  // Takes the beats of a pulse, in order.
  void add(const Beat& beat);

  // Breaths a minute, or NaN.
  float rate(Moment now) const;

 private:
  static constexpr int kSeries = 3;

  void append(const float (&change)[kSeries], const float (&least)[kSeries]);
  void hop(float pulse_rate);
  void add_spectra(float pulse_rate);
  void decide();

  // All that starts again after a gap.
  struct Run {
    float series[kSeries][kBreathPoints] = {};
    float own[kSeries] = {};      // the last beat's values
    float last[kSeries] = {};     // the same, or its pair's
    float gridded[kSeries] = {};  // and the last grid point's
    float usual_change[kSeries] = {};
    float filtered[kSeries] = {};
    float spectrum[kBreathBins] = {};
    float spectra = 0;  // how many are in that average
    float breaths = 0;  // 0 without a clear peak
    Moment last_at = kLongAgo;
    Moment next_at = 0;
    int64_t count = 0;
  } run_;
};

}  // namespace pulseox::core
