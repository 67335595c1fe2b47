#pragma once

#include "beat_log.hpp"

namespace pulseox::core {

// The first candidate for the pulse rate: the beats of the last seconds, counted. With it come the
// reasons to doubt that count.
struct BeatRate {
  float rate = kNone;  // beats a minute
  float odds = 0;      // the log-odds that the rate is right, by the beats alone
  bool irregular = false;
  bool plain = false;      // nothing speaks against them, unless it is that they are slow
  bool clockwork = false;  // their intervals are more even than most hearts'
};

PULSEOX_ONE_COPY inline bool in_range(float rate) {
  return rate >= kSlowestRate && rate <= kFastestRate;
}

// Whether two rates are near enough to be the same pulse's. False if either is NaN.
inline bool agree(float a, float b) { return disparity(a, b) < kDisagreement; }

// Whether the beats are so plain that the spectrum need not be asked.
inline bool beyond_doubt(const BeatRate& beats) {
  return known(beats.rate) && beats.odds > kPlainOdds;
}

// What makes a count of beats less likely to be right. The first four are means over the beats.
struct Doubts {
  float close_calls;  // upstrokes that might have gone the other way
  float faint;        // upstrokes that were left out
  float hidden;       // beats that long intervals might hide
  float disorder;     // the disparity of an interval and the last, or the last but one
  float off_beat;     // the disparity of the mean interval and the usual one
  float slow;         // a slow pulse may be every second beat of the heart
  float weak;         // beats that are small, so that others may be too small to see
  float shortest;     // interval, s; after a short one the heart may have nothing to eject

  float odds() const;
};

// Counts over the last `seconds`. There is no rate unless the log is locked on a pulse that has
// had a beat lately.
BeatRate count_beats(const BeatTrain& train, const BeatLog& log, Moment now, float seconds);

}  // namespace pulseox::core
