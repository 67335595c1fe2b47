// Brings an accelerometer with a rate of its own to that of the light.
//
// Both are counted from the first sample. A light sample gets the mean of the accelerations that
// have fallen due since the one before, or else keeps the last.
#pragma once

#include <array>
#include <cstddef>
#include <deque>

#include "pulseox/archive.hpp"
#include "pulseox/samples.hpp"

namespace pulseox {

class AccelPacer {
 public:
  AccelPacer(double accel_fs, double fs) : accel_fs_(accel_fs), fs_(fs) {}

  // Call these in order for each push: the middle one for each block of light.
  void add(const std::array<Samples, 3>& axes);
  void take(std::size_t count, const std::array<double*, 3>& axes);
  void keep_in_step();

  // Whether there has been any acceleration.
  bool started() const { return taken_ > 0 || !waiting_.empty(); }

  void state(Archive& archive);

 private:
  using Axes = std::array<double, 3>;

  // How many accelerations belong to the light so far.
  double due() const { return light_ * accel_fs_ / fs_ + shift_; }

  double accel_fs_;
  double fs_;
  std::deque<Axes> waiting_;
  Axes last_{};
  double light_ = 0;  // samples so far
  double taken_ = 0;
  double shift_ = 0;  // accelerations that the two clocks have drifted apart by
  // How far the acceleration was ahead at the ends of the pushes since `checked_`.
  double least_lead_ = kInfinity;
  double most_lead_ = -kInfinity;
  double checked_ = 0;
};

}  // namespace pulseox
