#pragma once

#include "constants.hpp"

namespace pulseox::core {

// A moment, as a whole number of ticks since the first frame. Seconds in a float would lose a
// sample within two days; only differences are ever turned into seconds.
using Moment = int64_t;
inline constexpr int kTicksInFrame = 1024;
inline constexpr Moment kLongAgo = -(Moment{1} << 60);

// The method's own rate. Samples are averaged into frames, about 25 a second, and all that follows
// works on those, so its cost and its results hardly depend on the sample rate.
class FrameRate {
 public:
  FrameRate() = default;
  explicit FrameRate(double sample_rate)
      : size_(greater(1, nearest(static_cast<float>(sample_rate) / kFrameRate))),
        hertz_(static_cast<float>(sample_rate) / real(size_)),
        tick_(1 / (hertz_ * kTicksInFrame)) {}

  // Samples in a frame.
  int size() const { return size_; }
  float hertz() const { return hertz_; }

  int frames(float seconds) const { return nearest(seconds * hertz_); }
  Moment ticks(float seconds) const { return static_cast<int32_t>(seconds / tick_); }
  float seconds(Moment span) const { return static_cast<float>(span) * tick_; }

  // The power of half a sine's change across two frames, over the sine's own.
  float change_gain(float hertz) const { return square(sine(hertz / hertz_)); }

  // A filter with one pole at `corner` Hz keeps this share of its state from frame to frame.
  float pole(float corner) const { return exponential(-2 * kPi * corner / hertz_); }

 private:
  int size_ = 1;
  float hertz_ = 0;
  float tick_ = 0;  // seconds
};

// Counts the samples to the end of each second. A second need not be a whole number of samples, so
// the part of a sample that is left over is carried on, as a binary fraction that cannot drift.
class SecondCounter {
 public:
  SecondCounter() = default;
  explicit SecondCounter(double sample_rate)
      : length_(static_cast<uint64_t>(sample_rate * static_cast<double>(kWhole))) {
    start_second();
  }

  // Samples that this second still needs.
  int remaining() const { return remaining_; }

  // Counts up to remaining() samples, and returns whether they end the second.
  bool count(int samples) {
    remaining_ -= samples;
    if (remaining_ > 0) return false;
    start_second();
    return true;
  }

 private:
  static constexpr uint64_t kWhole = uint64_t{1} << 40;

  void start_second() {
    fraction_ += length_;
    remaining_ = static_cast<int>(fraction_ / kWhole);
    fraction_ %= kWhole;
  }

  uint64_t length_ = 0;
  // It starts just short of a whole sample, which rounds each second's end up. The margin is a
  // little over the host's millionth, so that a second has ended when the host asks for it.
  uint64_t fraction_ = kWhole - kWhole / 700001;
  int remaining_ = 0;
};

}  // namespace pulseox::core
