#pragma once

#include "pulse_band.hpp"
#include "side_frames.hpp"
#include "spectrometer.hpp"

namespace pulseox::core {

inline constexpr int kAxes = 3;

// Brings the acceleration into the form that the light has in a Window: the same frames, the same
// band and the same thinning. It also says how hard the sensor is being moved.
class Accelerometer {
 public:
  Accelerometer() = default;
  explicit Accelerometer(const RawRate& rate) : frames_(rate) {}

  // Takes the acceleration, in g, of n of the light's samples, from number `sample` on. If the
  // sample before them had none, it starts again.
  template <class Value>
  void add(int64_t sample, const Value* x, const Value* y, const Value* z, int n) {
    if (!frames_.reaches(sample)) erase();
    Axes last = last_;
    frames_.add(sample, n, [&](int i) {
      const Axes now{static_cast<float>(x[i]), static_cast<float>(y[i]), static_cast<float>(z[i])};
      const float size = magnitude(now.at[0]) + magnitude(now.at[1]) + magnitude(now.at[2]);
      const Axes before = last;
      if (size < kMostAcceleration) last = now;
      return Axes{last.at[0] - before.at[0], last.at[1] - before.at[1], last.at[2] - before.at[2]};
    });
    last_ = last;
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

  using Axes = SideFrames<kAxes>::Values;

  void erase();

  SideFrames<kAxes> frames_;
  PulseBand<kAxes> band_;
  float points_[kAxes][kHeld] = {};
  Axes last_{};
  float point_[kAxes] = {};
  float effort_ = 0;
  bool present_ = false;
};

}  // namespace pulseox::core
