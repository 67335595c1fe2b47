// One second-order section. Coefficients and state are separate, so channels share a design.
#pragma once

#include <cmath>
#include <complex>
#include <vector>

namespace pulseox::dsp {

// The two delays of the transposed direct form II.
struct BiquadState {
  double s1 = 0, s2 = 0;
};

// (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²)
struct Biquad {
  double b0 = 1, b1 = 0, b2 = 0, a1 = 0, a2 = 0;

  double step(BiquadState& state, double x) const {
    const double y = b0 * x + state.s1;
    state.s1 = (b1 * x + state.s2) - a1 * y;
    state.s2 = b2 * x - a2 * y;
    return y;
  }

  // Puts `state` where a constant x would have left it, and returns the output there.
  // An integrator has no such state, and starts from zero.
  double settle(BiquadState& state, double x) const {
    const double y = x * (b0 + b1 + b2) / (1 + a1 + a2);
    state = std::isfinite(y) ? BiquadState{y - b0 * x, b2 * x - a2 * y} : BiquadState{};
    return std::isfinite(y) ? y : 0;
  }

  // `omega` is in radians a sample.
  std::complex<double> response(double omega) const {
    const std::complex<double> delay = std::polar(1.0, -omega);
    return (b0 + delay * (b1 + delay * b2)) / (1.0 + delay * (a1 + delay * a2));
  }
};

using Sections = std::vector<Biquad>;

// A Butterworth band-pass has as many zeros at z = 1 as at z = -1. Giving each monic section one of
// each, as (1, 0, -1), leaves the response as it is and takes the least arithmetic. But each zero
// that moves past a point of the cascade tilts the signal there by the ratio of the band's edges,
// and rounding errors grow with that tilt. So a wide band of a high order is left alone.
inline void share_out_zeros(Sections& sections) {
  constexpr double kMostTilt = 1e4;
  double balance = 0, most_moved = 0, lowest = HUGE_VAL, highest = 0;
  for (const Biquad& s : sections) {
    const bool twin = std::abs(s.b1) == 2 && s.b2 == 1;
    if (s.b0 != 1 || !(twin || (s.b1 == 0 && s.b2 == -1))) return;
    balance += s.b1 / 2;
    most_moved = std::fmax(most_moved, std::abs(balance));
    const double squared_frequency = std::abs((1 + s.a1 + s.a2) / (1 - s.a1 + s.a2));
    lowest = std::fmin(lowest, squared_frequency), highest = std::fmax(highest, squared_frequency);
  }
  if (balance != 0 || !(std::pow(highest / lowest, most_moved / 2) <= kMostTilt)) return;
  for (Biquad& s : sections) s.b1 = 0, s.b2 = -1;
}

// Divides each numerator by its b0, which saves a multiplication a section, and returns the gain
// that was taken out. Where that cannot be done, leaves the sections alone and returns 1.
inline double make_monic(Sections& sections) {
  double gain = 1;
  for (const Biquad& section : sections) gain *= section.b0;
  if (!(std::abs(gain) > 1e-200 && std::abs(gain) < 1e200)) return 1;
  for (Biquad& s : sections) s = {1, s.b1 / s.b0, s.b2 / s.b0, s.a1, s.a2};
  share_out_zeros(sections);
  return gain;
}

}  // namespace pulseox::dsp
