#pragma once

#include "clock.hpp"

namespace pulseox::core {

// The last seconds of one signal, thinned to about 12 points a second, oldest first.
struct Window {
  float at[kMostWindowPoints];
};

// One number for each rate.
struct Bins {
  float at[kBins];
};

inline float dot(const Bins& a, const Bins& b) { return dot<kBins>(a.at, b.at); }

constexpr float rate_of_bin(float bin) { return kBinWidth * (bin + kBinsBelowFirst); }
constexpr float bin_of_rate(float rate) { return rate / kBinWidth - kBinsBelowFirst; }

struct Spectrum {
  Bins real;
  Bins imaginary;
};

// The real part of a times b's conjugate: the power, if they are the same.
Bins cross(const Spectrum& a, const Spectrum& b);

// Takes the spectrum of a window at the rates that a pulse and its harmonics can have.
//
// Unlike an FFT, it gives the same bins at any frame rate. The bins' powers add up to the signal's
// mean square.
class Spectrometer {
 public:
  Spectrometer() = default;
  explicit Spectrometer(const FrameRate& rate);

  // Frames in a point, and points in a window.
  int thinning() const { return thinning_; }
  int points() const { return points_; }

  // Averages points() × thinning() frames into a window.
  Window thin(const float* frames) const;

  // A taper that also gives less weight to the moments in which `signal` is loud. A burst of
  // movement then costs its own length, and not the whole window's.
  Window weights(const Window& signal) const;

  Spectrum transform(const Window& signal, const Window& weights) const;

 private:
  Bins twice_cosine_{};
  Bins sine_{};
  Window taper_{};
  float hertz_ = 0;
  int thinning_ = 1;
  int points_ = 0;
  int usable_bins_ = 0;  // those under half the rate of the points
};

}  // namespace pulseox::core
