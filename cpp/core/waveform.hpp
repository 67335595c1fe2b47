#pragma once

#include "constants.hpp"

namespace pulseox::core {

// The pulse as a display draws it: one channel, less its level and its hiss, in the input's unit.
//
// Both filters are gentle, so that the dicrotic wave keeps its shape and nothing rings. A sample
// far from the level is a stray: a lone one is drawn as the sample before it, and a run of them is
// a new level, such as a finger going in, from which the filters start again.
//
// A host makes one for double, and a chip for float. So that float will do at any sample rate, it
// keeps the distance from the level and not the level, and its low-pass is two integrators.
template <class Real>
class WaveformFilter {
 public:
  WaveformFilter() = default;
  explicit WaveformFilter(Real sample_rate)
      : period_(1 / sample_rate),
        level_pole_(1 / series(2 * kHalfTurn * kLevelHertz / sample_rate, 0, 1, 1)),
        step_(tangent(kHalfTurn * lesser(kSmoothHertz / sample_rate, kMostOfRate))),
        damping_(1 / (1 + step_ * (step_ + kTwiceDamping))) {}

  // The low-pass filter's group delay at the pulse's frequencies, in seconds.
  Real delay() const { return period_ / (kTwiceDamping * step_); }

  // Whether the filters have only just started, so that they show their own settling.
  bool settling() const { return age_ < kSettlingSeconds; }

  // Takes a sample with its pulses upward. NaN is a missing one, and gives NaN.
  Real step(Real x) {
    const bool missing = !(magnitude(x) < kLargest);
    if (missing || is_stray(x)) {
      unseen_ += period_;
      if (unseen_ <= kLongestStray) {
        const Real bridged = filter(last_);
        return missing ? kNone : bridged;
      }
      if (missing) return kNone;
    }
    if (unseen_ > kLongestStray) restart(x);
    unseen_ = 0;
    return filter(x);
  }

 private:
  static constexpr Real kSmoothHertz = 8;              // keeps the harmonics that shape a beat
  static constexpr Real kMostOfRate = Real(0.35);      // or this share of a low sample rate
  static constexpr Real kLevelHertz = Real(0.4);       // under most pulses, and over most breathing
  static constexpr Real kSwingSeconds = 2;             // long enough to hold a beat
  static constexpr Real kSettlingSeconds = Real(0.2);  // the low-pass has caught up by then
  static constexpr Real kStrayOfLevel = Real(0.25);    // no pulse moves the light this far
  static constexpr Real kStrayOfSwing = 10;            // nor a signal that has no level this far
  static constexpr Real kLongestStray = Real(0.15);    // s; over one sample at the lowest rate
  // Beyond the first a sum could overflow, and under the second lie slow denormal numbers.
  static constexpr Real kLargest = Real(sizeof(Real) > sizeof(float) ? 1e150 : 1e30);
  static constexpr Real kSmallest = 1 / kLargest;
  static constexpr Real kHalfTurn = Real(3.141592653589793);
  static constexpr Real kTwiceDamping = Real(1.4142135623730951);  // Butterworth's

  // The sum of x^n / n! from n = first in strides, each term with `sign` times the last one's sign.
  static Real series(Real x, int first, int stride, Real sign) {
    constexpr int kTerms = 20;  // enough for a double, up to x = 1.1
    Real sum = 0;
    Real term = 1;
    for (int n = 0; n < kTerms; ++n) {
      if (n % stride == first) {
        sum += term;
        term *= sign;
      }
      term *= x / static_cast<Real>(n + 1);
    }
    return sum;
  }

  static Real tangent(Real x) { return series(x, 1, 2, -1) / series(x, 0, 2, -1); }
  static Real flushed(Real x) { return magnitude(x) > kSmallest ? x : 0; }

  bool is_stray(Real x) const {
    const Real distance = magnitude((x - last_) + above_level_);
    return age_ >= kSwingSeconds && distance > kStrayOfLevel * magnitude(last_ - above_level_) &&
           distance > kStrayOfSwing * swing_;
  }

  void restart(Real x) {
    last_ = x;
    above_level_ = 0;
    rate_ = 0;
    value_ = 0;
    swing_ = 0;
    age_ = 0;
  }

  Real filter(Real x) {
    const Real pulse = (x - last_) + above_level_;
    last_ = x;
    above_level_ = flushed(level_pole_ * pulse);
    swing_ = flushed(swing_ + period_ / kSwingSeconds * (magnitude(pulse) - swing_));
    age_ = lesser(age_ + period_, kSwingSeconds);
    // Each integrator follows the trapezoidal rule, which makes this the bilinear transform.
    const Real rate = damping_ * (rate_ + step_ * (pulse - value_));
    const Real value = value_ + step_ * rate;
    rate_ = flushed(2 * rate - rate_);
    value_ = flushed(2 * value - value_);
    return value;
  }

  Real period_ = 0;
  Real level_pole_ = 0;
  Real step_ = 0;
  Real damping_ = 0;
  Real last_ = 0;         // sample
  Real above_level_ = 0;  // its distance from the level
  Real rate_ = 0;         // the two integrators
  Real value_ = 0;
  Real swing_ = 0;          // the usual distance from the level
  Real age_ = 0;            // seconds since the filters started, as far as that matters
  Real unseen_ = kLargest;  // seconds since the last usable sample
};

}  // namespace pulseox::core
