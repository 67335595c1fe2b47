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

class FlatWatch {
 public:
  // Status bits, and the number of newest frames that they apply to.
  struct Verdict {
    std::uint32_t status = 0;
    std::int64_t frames = 0;
  };

  // `least_run` frames make a flat stretch, and `rate` a second.
  FlatWatch(std::int64_t least_run, double rate) : least_run_(least_run), rate_(rate) {}

  double value() const { return value_; }
  double usual_step() const { return usual_; }

  // The frame ends at `value`, and was not flat.
  Verdict moved(double value) {
    const double step = value - value_;
    const Verdict verdict = run_ >= least_run_ ? leave(step) : Verdict{};
    if (step != 0) finest_ = std::min(finest_, std::abs(step));
    usual_ += (std::min(std::abs(step), 4 * usual_ + finest_) - usual_) / 32;
    entry_ = step, value_ = value, run_ = 0;
    return verdict;
  }

  // Every sample of the frame was value().
  Verdict stayed() {
    const double seconds = static_cast<double>(++run_) / rate_;
    const bool jumped = std::abs(entry_) > 8 * usual_;
    // The end of a slow, coarsely converted beat can be flat for a second or more.
    if (seconds < (jumped ? 0.3 : 2.4)) return {};
    const bool brighter = jumped && entry_ * value_ > 0 && entry_ != value_;
    const std::int64_t frames = run_ == told_ + 1 ? 1 : run_;
    told_ = run_;
    return {brighter || at_rail() || full_scale() ? kClipping : kNoFinger, frames};
  }

 private:
  bool at_rail() const { return value_ != 0 && (value_ == rails_[0] || value_ == rails_[1]); }

  bool full_scale() const {
    int exponent = 0;
    return value_ >= 255 && std::frexp(value_ + 1, &exponent) == 0.5;
  }

  Verdict leave(double step) {
    const double in = std::abs(entry_), out = std::abs(step);
    const bool abrupt = std::min(in, out) > 2 * finest_ && std::max(in, out) > 0.1 * usual_;
    if (!abrupt || entry_ * step > 0) return {};
    double& rail = rails_[step < 0];
    const bool again = rail == value_;
    rail = value_;
    return again ? Verdict{kClipping, run_ + 2} : Verdict{};
  }

  std::int64_t least_run_, run_ = 0, told_ = -1;
  double rate_;
  double value_ = 0, entry_ = 0;
  double finest_ = 1e300, usual_ = 0;  // the smallest step from frame to frame, and the mean one
  double rails_[2] = {kNaN, kNaN};     // the last floor and ceiling
};

}  // namespace pulseox::robust
