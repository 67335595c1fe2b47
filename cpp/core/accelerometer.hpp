#pragma once

#include "pulse_band.hpp"
#include "regrid.hpp"
#include "spectrometer.hpp"

namespace pulseox::core {

inline constexpr int kAxes = 3;

// Brings the acceleration into the form that the light has in a Window: the same frames, the same
// band and the same thinning. It also says how hard the sensor is being moved.
class Accelerometer {
 public:
  Accelerometer() = default;
  explicit Accelerometer(const RawRate& rate) : size_(rate.size()) {}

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

  // Call it each second, with the number of light samples so far, and the number of frames that
  // `regrid` has made of them.
  void update(int64_t samples, const Regrid& regrid, int64_t frames);

  // Whether the newest light sample came with an acceleration.
  bool present() const { return present_; }

  // The RMS in the pulse's band over the last second, in g.
  float effort() const { return effort_; }

  // An axis over the newest window, `lag` points earlier.
  const float* axis(int a, int lag) const { return points_[a] + kLags - 1 - lag; }

 private:
  static constexpr int kHeld = kWindowPoints + kLags - 1;
  // The light's raw frames can be two behind, while the sampler looks ahead.
  static constexpr int kMostRaw = kMostFramesInSecond + 2;

  struct Axes {
    float at[kAxes];
  };

  void restart(int64_t sample);
  void finish_frame();
  void filter(const Regrid& regrid, int64_t frames);

  PulseBand<kAxes> band_;
  Regrid::Memory memory_[kAxes];
  float changes_[kAxes][kMostRaw] = {};  // from one raw frame to the next
  float points_[kAxes][kHeld] = {};
  Axes last_{};
  Axes sum_{};
  float frame_[kAxes] = {};
  float point_[kAxes] = {};
  float effort_ = 0;
  int64_t next_sample_ = -1;
  int64_t taken_ = 0;  // the number of the raw frame that changes_ starts with
  int ready_ = 0;      // raw frames in changes_
  int size_ = 1;
  int filled_ = 0;
  int blind_ = 0;
  bool present_ = false;
};

}  // namespace pulseox::core
