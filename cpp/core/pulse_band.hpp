#pragma once

#include "clock.hpp"

namespace pulseox::core {

// The pulse's band, for several channels side by side: a Butterworth low-pass of order two, and one
// pole of high-pass.
//
// It takes the change from frame to frame, and sums it again. A gap or a step in gain is then one
// outlying value, which the caller drops: nothing rings, and nothing has to start again.
template <int kChannels>
class PulseBand {
 public:
  void step(const float (&change)[kChannels]) {
    for (int c = 0; c < kChannels; ++c) {
      const float x = kGain * change[c];
      smooth_[c] = x + first_[c];
      first_[c] = (x + x + second_[c]) - kA1 * smooth_[c];
      second_[c] = x - kA2 * smooth_[c];
      value_[c] = kLeak * value_[c] + smooth_[c];
    }
  }

  float value(int c) const { return value_[c]; }
  float smooth_change(int c) const { return smooth_[c]; }

  // The low-pass filter's delay, in frames.
  static constexpr float delay() { return 1 - (kA1 + 2 * kA2) / (1 + kA1 + kA2); }

  // The weight of the value from `age` frames ago, in a filter that cancels the low-pass's poles.
  static constexpr float undoing(int age) {
    const float weights[] = {1, kA1, kA2};
    return weights[age] / (1 + kA1 + kA2);
  }

  // Call it each second, so that silence ends in zeros and not in slow denormal numbers.
  void settle() {
    for (int c = 0; c < kChannels; ++c) {
      if (magnitude(value_[c]) + magnitude(first_[c]) + magnitude(second_[c]) > kSilence) continue;
      value_[c] = 0;
      first_[c] = 0;
      second_[c] = 0;
    }
  }

 private:
  // The bilinear transform of the low-pass.
  static constexpr float kWarped =
      sine(kBandHigh / kFrameRate / 2) / cosine(kBandHigh / kFrameRate / 2);
  static constexpr float kScale = 1 / (1 + kRootOfTwo * kWarped + square(kWarped));
  static constexpr float kGain = square(kWarped) * kScale;
  static constexpr float kA1 = 2 * (square(kWarped) - 1) * kScale;
  static constexpr float kA2 = (1 - kRootOfTwo * kWarped + square(kWarped)) * kScale;
  static constexpr float kLeak = pole(kBandLow);

  float first_[kChannels] = {};
  float second_[kChannels] = {};
  float smooth_[kChannels] = {};
  float value_[kChannels] = {};
};

}  // namespace pulseox::core
