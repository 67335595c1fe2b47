#pragma once

#include "harmonics.hpp"

namespace pulseox::core {

// What the two colours say about a signal that may hold movement as well as the pulse.
struct Sources {
  float ratio = kNone;  // the pulse's R, if it is known well enough
  float variance = 0;   // of that
  float size = 0;       // the pulse's RMS in infrared; 0 if unknown
};

// Measures R from the spectra, through noise or movement.
//
// With s the pulse and m the movement, infrared is s + m and red is R s + Q m. Between the pulse's
// harmonics there is only movement, which gives Q. Then red - Q × infrared is (R - Q) s, a pulse
// free of movement, whose size is known at once. R follows from the size of s in infrared. That is
// hard to measure under movement, but it changes slowly, so a Kalman filter carries it on.
//
// So a real change of SpO2 shows within a window, and no source is preferred for its saturation.
class Separation {
 public:
  // The pulse was seen without movement, with this R and this mean square in infrared.
  void know(float ratio, float power);

  // A second passes.
  void wait();

  // `lines` is R from the pulse's peaks alone. `disturbed` says that movement is known of already.
  Sources separate(const Harmonics& harmonics, const Estimate& lines, bool disturbed);

 private:
  Estimate through_movement(const Harmonics& harmonics, Sources& sources);
  float side(const CleanPulse& pulse, float movement_ratio) const;
  float accept(const Estimate& estimate);

  float ratio_ = 0;  // 0 while unknown
  float size_ = 0;   // likewise
  float ratio_variance_ = 0;
  float size_variance_ = 0;
  int seconds_since_ratio_ = 0;
};

}  // namespace pulseox::core
