#pragma once

#include "beat_choice.hpp"

namespace pulseox::core {

// What one interval adds to a count of beats, or the sum of that over several.
struct Tally {
  float seconds = 0;
  float beats = 0;        // more than one in a pause
  float hidden = 0;       // beats that it might hide
  float close_calls = 0;  // upstrokes that might have gone the other way
  float faint = 0;        // upstrokes that were left out, each counted by how near it came
  float weak = 0;         // beats that are small beside their neighbours
  float pairs = 0;        // 1 if the interval before it is known, and then...
  float unrest = 0;       // ...their disparity
  float disorder = 0;     // the same, or that of the last but one if it is less

  void add(const Tally& other) {
    seconds += other.seconds;
    beats += other.beats;
    hidden += other.hidden;
    close_calls += other.close_calls;
    faint += other.faint;
    weak += other.weak;
    pairs += other.pairs;
    unrest += other.unrest;
    disorder += other.disorder;
  }
};

// A beat, and the interval that it ends. That is empty if the signal was broken in it.
struct Link {
  Moment at;
  Tally tally;
};

// The beats of the last seconds, oldest first.
//
// While the rhythm is plain, only the new upstrokes are looked at. At the first sign of doubt all
// the beats are chosen afresh, so no mistake lasts.
class BeatTrain {
 public:
  // Call it each second. `plain` says that the beats so far left no doubt.
  void update(const Upstrokes& upstrokes, const Trace& trace, bool plain);

  int size() const { return size_; }
  const Link& operator[](int i) const { return links_[i]; }
  float period() const { return rhythm_.period; }

 private:
  // What is needed of the newest beats alone, to judge a pause.
  struct Detail {
    float strength = 0;
    float left_out = 0;  // the greatest margin of an upstroke in its interval that is no beat
  };

  bool dropped_before(const Detail& next) const;
  bool go_on(const Upstrokes& upstrokes, const Trace& trace);
  void append(const BeatChoice& choice, const Upstrokes& upstrokes, int first, const Trace& trace);
  void measure_interval(Link& link, const Detail& detail, const Trace& trace) const;

  Link links_[kMostLinks] = {};
  Detail last_;
  float strength_before_ = 0;  // of the last but one, if there is one
  int size_ = 0;
  Rhythm rhythm_;
};

}  // namespace pulseox::core
