#pragma once

#include "clock.hpp"

namespace pulseox::core {

inline constexpr float kWindowSeconds = kWindowPoints * kThinning / kFrameRate;

// The last seconds of one signal, oldest first. Each point is the mean of kThinning frames.
struct Window {
  float at[kWindowPoints];
};

// One number for each rate.
struct Bins {
  // The sum over a line whose peak is in this bin.
  float line(int bin) const {
    const int first = greater(bin - kLineBins, 0);
    return total(at + first, lesser(bin + kLineBins + 1, kBins) - first);
  }

  float at[kBins];
};

inline float dot(const Bins& a, const Bins& b) { return dot<kBins>(a.at, b.at); }

PULSEOX_ONE_COPY constexpr float rate_of_bin(float bin) {
  return kBinWidth * (bin + kBinsBelowFirst);
}
constexpr float bin_of_rate(float rate) { return rate / kBinWidth - kBinsBelowFirst; }

// The nearest bin; or the first, for NaN or a rate below them all.
constexpr int bin_at(float rate) { return nearest(greater(bin_of_rate(rate), 0.0F)); }

// At the rates that a pulse and its harmonics can have. The bins' powers add up to the signal's
// mean square.
struct Spectrum {
  Bins real;
  Bins imaginary;
};

// Makes a taper that also gives less weight to the moments in which `signal` is loud. A burst of
// movement then costs its own length, and not the whole window's.
void make_weights(const Window& signal, Window& weights);

// Works in `spectrum` itself, and leaves `signal` weighted, so that it needs no room on the stack.
void transform(Window& signal, const Window& weights, Spectrum& spectrum);

// The real part of a times b's conjugate: the power, if they are the same.
void cross(const Spectrum& a, const Spectrum& b, Bins& product);

}  // namespace pulseox::core
