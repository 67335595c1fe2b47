#pragma once

#include "pulse_band.hpp"
#include "spectrometer.hpp"

namespace pulseox::core {

inline constexpr int kAxes = 3;

// Brings the acceleration into the form that the light has in a Window: the same frames, the same
// band and the same thinning. It also says how hard the sensor is being moved.
class Accelerometer {
 public:
  Accelerometer() = default;
  Accelerometer(const FrameRate& rate, const Spectrometer& spectrometer);

  // Takes the acceleration, in g, of n of the light's samples, from number `sample` on. If the
  // sample before them had none, it starts again.
  template <class Value>
  void add(int64_t sample, const Value* x, const Value* y, const Value* z, int n) {
    if (sample != next_sample_) restart(sample);
    next_sample_ += n;
    for (int at = 0; at < n;) {
      const int count = lesser(n - at, size_ - filled_);
      // Local copies stay in registers.
      Axes last = last_;
      Axes sum = sum_;
      for (int i = at; i < at + count; ++i) {
        const Axes now{static_cast<float>(x[i]), static_cast<float>(y[i]),
                       static_cast<float>(z[i])};
        const float size = magnitude(now.at[0]) + magnitude(now.at[1]) + magnitude(now.at[2]);
        if (size < kMostAcceleration) last = now;
        for (int a = 0; a < kAxes; ++a) sum.at[a] += last.at[a];
      }
      last_ = last;
      sum_ = sum;
      at += count;
      filled_ += count;
      if (filled_ == size_) finish_frame();
    }
  }

  // Call it each second, with the number of light samples so far.
  void update(int64_t samples);

  // Whether the newest light sample came with an acceleration.
  bool present() const { return present_; }

  // The RMS in the pulse's band over the last second, in g.
  float effort() const { return effort_; }
  bool moving() const { return effort_ > kStillAcceleration; }

  // An axis over the window whose last point is number `end` - 1, `lag` points earlier.
  const float* axis(int a, int64_t end, int lag) const;

 private:
  static constexpr int kHeld = kMostWindowPoints + kLags + kMostFramesInSecond;

  struct Axes {
    float at[kAxes];
  };

  void restart(int64_t sample);
  void finish_frame();

  PulseBand<kAxes> band_;
  float points_[kAxes][kHeld] = {};
  Axes last_{};
  Axes sum_{};
  float frame_[kAxes] = {};
  float point_[kAxes] = {};
  float squares_ = 0;
  float effort_ = 0;
  int64_t next_sample_ = -1;
  int64_t first_point_ = 0;  // the number of the point at the start of the rows
  int held_ = 0;
  int size_ = 1;
  int thinning_ = 1;
  int window_ = 0;
  int filled_ = 0;
  int frames_in_point_ = 0;
  int frames_in_second_ = 0;
  int blind_ = 0;
  bool present_ = false;
};

}  // namespace pulseox::core
