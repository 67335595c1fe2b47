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
  PulseBand() = default;
  explicit PulseBand(const FrameRate& rate) : leak_(rate.pole(kBandLow)) {
    const float half_turn = lesser(kBandHigh / rate.hertz(), kHighestCorner) / 2;
    const float k = sine(half_turn) / cosine(half_turn);
    const float damping = root(2) * k;
    const float scale = 1 / (1 + damping + k * k);
    gain_ = k * k * scale;
    a1_ = 2 * (k * k - 1) * scale;
    a2_ = (1 - damping + k * k) * scale;
  }

  void step(const float (&change)[kChannels]) {
    for (int c = 0; c < kChannels; ++c) {
      const float x = gain_ * change[c];
      smooth_[c] = x + first_[c];
      first_[c] = (x + x + second_[c]) - a1_ * smooth_[c];
      second_[c] = x - a2_ * smooth_[c];
      value_[c] = leak_ * value_[c] + smooth_[c];
    }
  }

  float value(int c) const { return value_[c]; }
  float smooth_change(int c) const { return smooth_[c]; }

  // The low-pass filter's delay, in frames.
  float delay() const { return 1 - (a1_ + 2 * a2_) / (1 + a1_ + a2_); }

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
  float leak_ = 0;
  float gain_ = 0;
  float a1_ = 0;
  float a2_ = 0;
  float first_[kChannels] = {};
  float second_[kChannels] = {};
  float smooth_[kChannels] = {};
  float value_[kChannels] = {};
};

}  // namespace pulseox::core
