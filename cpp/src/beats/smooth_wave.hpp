// A pleth at a rate that suits the points of a beat, smoothed without delay.
#pragma once

#include <cstddef>
#include <vector>

#include "pulseox/samples.hpp"

namespace pulseox {

class SmoothWave {
 public:
  // A point is NaN if a missing sample, or either end of the recording, is within the smoothing.
  SmoothWave(const Samples& pleth, double fs);

  // Any place may be asked for; outside the recording it is NaN.
  double operator[](std::ptrdiff_t place) const;
  double slope(std::ptrdiff_t place) const { return (*this)[place + 1] - (*this)[place - 1]; }

  // Between seconds and places, which may lie between two points.
  double time_at(double place) const { return start_ + place / rate_; }
  std::ptrdiff_t place_at(double time) const;
  std::ptrdiff_t points_in(double seconds) const;
  double rate() const { return rate_; }

  void turn_over();

 private:
  std::vector<double> points_;
  double rate_;
  double start_ = 0;  // s, of the first point
};

}  // namespace pulseox
