// The pulse as a display draws it: one channel, less its level and its hiss, in the input's unit.
//
// Both filters are gentle, so that the dicrotic wave keeps its shape and nothing rings. A sample
// far from the level is a stray: a lone one is drawn as the sample before it, and a run of them is
// a new level, such as a finger going in, from which the filters start again.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "pulseox/dsp/butterworth.hpp"
#include "pulseox/numbers.hpp"

namespace pulseox {

class WaveformFilter {
 public:
  explicit WaveformFilter(double fs)
      : smoother_(dsp::lowpass(2, cutoff(fs), fs).front()),
        period_(1 / fs),
        level_gain_(1 - std::exp(-2 * kPi * kLevelHz / fs)),
        swing_gain_(1 / (kSwingSeconds * fs)) {}

  // The low-pass filter's group delay at the pulse's frequencies, in seconds.
  static double delay(double fs) { return std::sqrt(0.5) / (fs * std::tan(kPi * cutoff(fs) / fs)); }

  // Appends one value for each sample: NaN for a missing one. `sign` is -1 for light, which falls
  // as the pulse rises.
  void add(const double* samples, std::size_t count, double sign, std::vector<double>& out) {
    for (std::size_t i = 0; i < count; ++i) out.push_back(step(sign * samples[i]));
  }

 private:
  static constexpr double kSmoothHz = 8;          // keeps the harmonics that shape a beat
  static constexpr double kMostOfRate = 0.35;     // or this share of a low sample rate
  static constexpr double kLevelHz = 0.4;         // under most pulses, and over most breathing
  static constexpr double kSwingSeconds = 2;      // long enough to hold a beat
  static constexpr double kStrayOfLevel = 0.25;   // no pulse moves the light this far
  static constexpr double kStrayOfSwing = 10;     // nor a signal that has no level this far
  static constexpr double kLongestBridge = 0.15;  // s; over one sample at the lowest rate
  static constexpr double kLargest = 1e150;       // beyond it, a sum could overflow

  static double cutoff(double fs) { return std::min(kSmoothHz, kMostOfRate * fs); }

  double step(double x) {
    const bool missing = !(std::abs(x) < kLargest);
    if (missing || is_stray(x)) {
      unseen_ += period_;
      if (unseen_ <= kLongestBridge) {
        const double bridged = filter(last_);
        return missing ? kNaN : bridged;
      }
      if (missing) return kNaN;
    }
    if (unseen_ > kLongestBridge) restart(x);
    unseen_ = 0;
    last_ = x;
    return filter(x);
  }

  bool is_stray(double x) const {
    const double distance = std::abs(x - level_);
    return age_ > kSwingSeconds && distance > kStrayOfLevel * std::abs(level_) &&
           distance > kStrayOfSwing * swing_;
  }

  void restart(double x) {
    level_ = x;
    state_ = {};
    swing_ = 0;
    age_ = 0;
  }

  double filter(double x) {
    const double pulse = x - level_;
    level_ += level_gain_ * pulse;
    swing_ += swing_gain_ * (std::abs(pulse) - swing_);
    age_ += period_;
    return smoother_.step(state_, pulse);
  }

  dsp::Biquad smoother_;
  double period_, level_gain_, swing_gain_;
  dsp::BiquadState state_;
  double level_ = 0, last_ = 0;
  double swing_ = 0;           // the usual distance from the level
  double age_ = 0;             // seconds since the filters started
  double unseen_ = kInfinity;  // seconds since the last usable sample
};

}  // namespace pulseox
