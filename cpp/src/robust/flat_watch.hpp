// Tells why a channel stands still: it is clipping, or nothing is on the sensor.
//
// A ceiling may be anywhere below full scale, and a coarse converter is also flat at the top of a
// pulse. But the signal meets a ceiling abruptly, and at the same value each time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "pulseox/oximetry/vitals.hpp"

namespace pulseox::robust {

// A step is the difference of two frames' last samples.
class FlatWatch {
 public:
  // Status bits, and the number of newest frames that they apply to.
  struct Verdict {
    std::uint32_t status = 0;
    std::int64_t frames = 0;
  };

  // `least_run` frames make a flat stretch, and `rate` a second.
  FlatWatch(std::int64_t least_run, double rate) : least_run_(least_run), rate_(rate) {}

  bool flat() const { return run_ > 0; }
  double usual_step() const { return usual_; }

  // Takes a sample of the steps, to learn their sizes.
  void learn(double step) {
    const double size = std::abs(step);
    if (!(size > 0 && size < 1e300)) return;
    finest_ = std::min(finest_, size);
    usual_ += (std::min(size, 4 * usual_ + finest_) - usual_) / 8;
  }

  // Every sample of the frame was `value`. The frame before ended with the step `entry`.
  Verdict stayed(double value, double entry) {
    if (run_++ == 0) value_ = value, entry_ = entry, told_ = false;
    const bool jumped = std::abs(entry_) > 8 * usual_;
    // The end of a slow, coarsely converted beat can be flat for a second or more.
    if (static_cast<double>(run_) < (jumped ? 0.3 : 2.4) * rate_) return {};
    const bool brighter = jumped && entry_ * value_ > 0 && entry_ != value_;
    const std::int64_t frames = told_ ? 1 : run_;
    told_ = true;
    return {brighter || at_rail() || full_scale() ? kClipping : kNoFinger, frames};
  }

  // The frame was not flat.
  Verdict moved(double step) {
    const std::int64_t run = run_;
    run_ = 0;
    const double in = std::abs(entry_), out = std::abs(step);
    const bool abrupt = std::min(in, out) > 2 * finest_ && std::max(in, out) > 0.1 * usual_;
    if (run < least_run_ || !abrupt || entry_ * step > 0) return {};
    double& rail = rails_[step < 0];
    const bool again = rail == value_;
    rail = value_;
    return again ? Verdict{kClipping, run + 2} : Verdict{};
  }

 private:
  bool at_rail() const { return value_ != 0 && (value_ == rails_[0] || value_ == rails_[1]); }

  bool full_scale() const {
    int exponent = 0;
    return value_ >= 255 && std::frexp(value_ + 1, &exponent) == 0.5;
  }

  std::int64_t least_run_, run_ = 0;
  double rate_;
  double value_ = 0, entry_ = 0;
  double finest_ = 1e300, usual_ = 0;  // the smallest step, and the mean one
  double rails_[2] = {kNaN, kNaN};     // the last floor and ceiling
  bool told_ = false;
};

}  // namespace pulseox::robust
