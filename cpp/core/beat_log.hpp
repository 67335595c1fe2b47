#pragma once

#include "beat_train.hpp"
#include "signal.hpp"
#include "wave.hpp"

namespace pulseox::core {

// A beat against the average beat.
struct Fit {
  float red;  // how much of the average each colour holds
  float ir;
  float guide;
  float red_red;  // products of the parts that are left over
  float red_ir;
  float ir_ir;
};

struct Beat {
  Moment at;
  Fit fit;
  int32_t interval;  // ticks since the beat before, if both are good; else 0
  float match;       // correlation with the average beat
  float height;
  float baseline;
  bool sound;     // nothing is wrong with the signal around it
  bool good;      // its time can be trusted
  bool coloured;  // and so can its size in each colour
};

// What tells two beats in a row from two bumps of noise.
struct Resemblance {
  float rise;    // the logarithm of 1 less the correlation of their rises
  float whole;   // the same for their whole waves
  float timing;  // the logarithm of the disparity of their intervals
  float skew;    // a pulse rises faster than it falls, or has sharp crests; noise does neither
  float period;  // seconds

  // The log-odds that they are beats.
  float evidence() const;
};

// Measures each beat once its wave is complete, and decides whether the beats are a pulse at all.
//
// Each beat adds or takes away evidence, by its resemblance to the one before. Enough evidence
// locks on to the pulse, and a few bumps of noise use it up again.
class BeatLog {
 public:
  // `polarity` is 1, or -1 if the signal is upside down. Sure beats are added to `shape`.
  void update(const BeatTrain& train, const Signal& signal, float polarity, ShapeSum& shape);

  // The number of beats ever logged; those that are still held; and one of them, 0 the newest.
  int64_t total() const { return total_; }
  int size() const { return static_cast<int>(lesser<int64_t>(total_, kMostBeats)); }
  PULSEOX_ONE_COPY const Beat& back(int age) const {
    return beats_[static_cast<uint64_t>(total_ - 1 - age) % kMostBeats];
  }

  // The height of the last few good beats.
  float height() const { return height_ * rounding_; }

  bool locked() const { return locked_; }

  // There are beats, but too few so far to be sure of.
  bool promising() const { return evidence_ > kPlainEvidence && !locked_; }

  // The beats that are a pulse: their numbers, from the first to one past the last, and their
  // times.
  int64_t first_sure() const { return first_sure_; }
  int64_t end_sure() const { return end_sure_; }
  Moment run_start() const { return run_start_; }
  Moment last_sure() const { return last_sure_; }

 private:
  struct Cutting;

  // A beat beside the one before.
  struct Comparison {
    float evidence = kWorstEvidence;
    float likeness = 0;  // the correlation of their rises
  };

  void measure(const Cutting& cutting, const Signal& signal);
  Comparison compare_with_earlier(const Cutting& now, float timing, const Signal& signal);
  float mistiming(float interval) const;
  Fit fit(const Cutting& cutting) const;
  void weigh(float evidence, const Beat& beat);
  void follow_height(const Cutting& cutting, const Fit& fit, const Signal& signal);
  Moment toward_crest(float crest);

  Beat beats_[kMostBeats] = {};
  Wave average_{};
  int64_t total_ = 0;
  int64_t first_sure_ = 0;
  int64_t end_sure_ = 0;
  Moment last_upstroke_ = kLongAgo;
  Moment run_start_ = 0;
  Moment last_sure_ = kLongAgo;
  float intervals_[2] = {};  // the last two, in seconds; 0 if unknown
  float last_skew_ = 0;
  float usual_crest_ = 0;
  float height_ = 0;
  float rounding_ = 0;  // the true height over an outline's
  float evidence_ = 0;
  bool locked_ = false;
};

}  // namespace pulseox::core
