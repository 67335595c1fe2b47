#pragma once

#include "trace.hpp"

namespace pulseox::core {

// Tells why a channel stands still: it is clipping, or nothing is on the sensor.
//
// A ceiling may be anywhere below full scale, and a coarse converter is also flat at the top of a
// pulse. But the signal meets a ceiling abruptly, and at the same value each time. A step, here, is
// the difference between two frames' last samples.
class FlatWatch {
 public:
  // A mark, and the number of newest frames that it applies to.
  struct Verdict {
    unsigned mark = 0;
    int frames = 0;
  };

  FlatWatch() = default;
  explicit FlatWatch(const RawRate& rate)
      : least_run_(rate.size() == 1 ? 2 : 1),
        patience_(rate.frames(kFlatSeconds)),
        patience_after_jump_(rate.frames(kFlatSecondsAfterJump)) {}

  bool flat() const { return run_ > 0; }
  float usual_step() const { return usual_; }

  // Takes a second's steps, to learn their sizes.
  template <class Count>
  void learn(const float* steps, Count n) {
    int moves = 0;
    for (int i = 0; i < n; ++i) moves += static_cast<int>(steps[i] != 0);
    if (moves == 0) return;
    const auto fineness = [=](int i) { return steps[i] != 0 ? -magnitude(steps[i]) : -kHuge; };
    finest_ = lesser(finest_, -greatest(n, fineness));
    const float most = kStepOutlier * (usual_ + finest_);
    const float sizes = sum(n, [=](int i) { return lesser(magnitude(steps[i]), most); });
    usual_ = greater(sizes / real(moves), kStepMemory * usual_);
  }

  // Every sample of the frame was `value`. The frame before ended with the step `entry`.
  Verdict stayed(float value, float entry) {
    if (run_ == 0) {
      value_ = value;
      entry_ = entry;
      told_ = false;
    }
    run_ = lesser(run_ + 1, kTraceFrames);
    const bool jumped = magnitude(entry_) > kJumpSteps * usual_;
    if (run_ < (jumped ? patience_after_jump_ : patience_)) return {};
    const bool brighter = jumped && (entry_ > 0) == (value_ > 0) && value_ != 0 && entry_ != value_;
    const int frames = told_ ? 1 : run_;
    told_ = true;
    const unsigned cause = brighter || at_rail() || at_full_scale() ? kClipped : kDark;
    return {cause | kFlat, frames};
  }

  // The frame was not flat.
  Verdict moved(float step) {
    const int run = run_;
    run_ = 0;
    const float in = magnitude(entry_);
    const float out = magnitude(step);
    const bool abrupt = lesser(in, out) > 2 * finest_ && greater(in, out) > kAbruptShare * usual_;
    const bool turned_back = (entry_ > 0) != (step > 0);
    if (run < least_run_ || !abrupt || !turned_back) return {};
    float& rail = rails_[step < 0 ? 1 : 0];
    const bool again = rail == value_;
    rail = value_;
    return again ? Verdict{kClipped, run + 2} : Verdict{};
  }

 private:
  bool at_rail() const { return value_ != 0 && (value_ == rails_[0] || value_ == rails_[1]); }

  // All ones, in a word of 8 to 32 bits.
  bool at_full_scale() const {
    if (!(value_ >= UINT8_MAX && value_ <= kLargestWholeStep)) return false;
    const auto above = static_cast<uint64_t>(value_ + 1);
    return (above & (above - 1)) == 0;
  }

  int least_run_ = 1;  // frames that make a flat stretch
  int patience_ = 0;
  int patience_after_jump_ = 0;
  int run_ = 0;
  float value_ = 0;
  float entry_ = 0;
  float finest_ = kHuge;
  float usual_ = 0;
  float rails_[2] = {};  // the last floor and ceiling
  bool told_ = false;
};

}  // namespace pulseox::core
