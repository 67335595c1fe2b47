#pragma once

#include "beat_ratio.hpp"

namespace pulseox::core {

// Tells a step in a colour's offset from a step in its gain.
//
// A gain scales the level and the pulse alike, and leaves R as it was. An offset moves the level
// alone, so R jumps by the very factor that the level did. Blood cannot do that: a true fall that
// begins at a step still starts from the old R.
class OffsetWatch {
 public:
  // Call it each second, with that second's R or NaN. Returns whether that R must not be shown.
  bool withholds(const Signal& signal, const BeatLog& log, float ratio);

  // An offset has changed, and has not changed back.
  bool faulty() const { return error_ != 0; }

 private:
  void note_steps(const Signal& signal);
  void judge_step(const Signal& signal, const BeatLog& log);
  bool looks_offset(float ratio, float error) const;

  float error_ = 0;  // in the logarithm of R, from all the offsets so far
  float ratio_ = 0;  // the last before any step that is being judged; 0 if unknown
  float power_ = 0;  // infrared's at that time
  Moment ratio_at_ = 0;
  float jumps_[kColours] = {};  // in the logarithm of each level, at that step
  Moment step_at_ = 0;
  Ratio first_;  // of the first beats after it
  bool judging_ = false;
};

}  // namespace pulseox::core
