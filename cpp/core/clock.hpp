#pragma once

#include "constants.hpp"

namespace pulseox::core {

// A moment, as a whole number of ticks since the first frame. Seconds in a float would lose a
// sample within two days; only differences are ever turned into seconds.
using Moment = int64_t;
inline constexpr int kTicksInFrame = 1024;
inline constexpr Moment kLongAgo = -(Moment{1} << 60);
inline constexpr float kTicksInSecond = kFrameRate * kTicksInFrame;

constexpr int frames_in(float seconds) { return nearest(seconds * kFrameRate); }
constexpr Moment ticks_in(float seconds) { return static_cast<int32_t>(seconds * kTicksInSecond); }
PULSEOX_ONE_COPY inline float seconds_in(Moment span) {
  return to_float(span) * (1 / kTicksInSecond);
}

// Gives `work` a second's number of frames. On a computer it is compiled again for the usual
// number, whose short loops then need no counting.
template <class Work>
auto with_frames(int count, Work work) {
  if constexpr (kOnComputer) {
    struct Usual {
      constexpr operator int() const { return frames_in(1); }
    };
    if (count == Usual{}) return work(Usual{});
  }
  return work(count);
}

// The power of half a sine's change across two frames, over the sine's own.
constexpr float change_gain(float hertz) { return square(sine(hertz / kFrameRate)); }

// A filter with one pole at `corner` Hz keeps this share of its state from frame to frame.
constexpr float pole(float corner) { return exponential(-2 * kPi * corner / kFrameRate); }

// Samples are first averaged into raw frames, each of a whole number of samples. Those come at 8 to
// 37.5 Hz, as near to the frames' own rate as they can.
class RawRate {
 public:
  RawRate() = default;
  explicit RawRate(double sample_rate)
      : size_(greater(1, nearest(static_cast<float>(sample_rate) / kFrameRate))),
        hertz_(static_cast<float>(sample_rate) / real(size_)) {}

  // Samples in a raw frame.
  int size() const { return size_; }
  float hertz() const { return hertz_; }

  int frames(float seconds) const { return nearest(seconds * hertz_); }

  // The variance of the triangle that averages the samples, in frames².
  float blur() const { return (1 - 1 / square(real(size_))) / 6 * square(kFrameRate / hertz_); }

 private:
  int size_ = 1;
  float hertz_ = 0;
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
