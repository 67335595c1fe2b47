// One beat, cut from the trace at a fixed number of points so that beats can be compared.
#pragma once

#include <array>
#include <cstdint>

#include "pulseox/oximetry/vitals.hpp"
#include "robust/trace.hpp"

namespace pulseox::robust {

using Points = std::array<double, kShapePoints>;

// A wave starts this share of a period before its upstroke.
inline constexpr double kLead = 0.3;

// Four partial sums, which the compiler can keep in vectors.
inline double dot(const Points& a, const Points& b) {
  double sums[4] = {};
  for (std::size_t i = 0; i < kShapePoints; i += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += a[i + k] * b[i + k];
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

// A wave against the average beat.
struct Fit {
  double red = 0, ir = 0;  // how much of the average each colour holds
  // Products of the parts that are left over. Noise in them is independent of that in the above.
  double red_red = 0, red_ir = 0, ir_ir = 0;

  double misfit() const { return red_red + ir_ir; }
};

struct Wave {
  Wave() = default;
  Wave(const Trace& trace, double upstroke, double period, double sign);

  // Whether the trace has reached the end of that wave.
  static bool complete(const Trace& trace, double upstroke, double period) {
    return upstroke + (1 - kLead) * period < trace.now();
  }

  // Where `level` peaks once smoothed, as a share of the period.
  double crest() const;

  // `average` is a unit vector.
  Fit fit(const Points& average) const;

  Points red{}, ir{};  // each with a mean of zero
  Points level{};      // without the slope of the baseline
  double size = 0;     // the length of `ir` as a vector
  double baseline = 0, height = 0;
  double climb = 0;  // of the baseline over the wave
  double skew = 0;   // of the slope: a pulse rises faster than it falls, and noise does not
  std::uint32_t faults = 0;
};

// Evidence, from about -4 to 6, that two waves in a row are beats and not noise.
// `unrest` is the disparity of their intervals, and `seconds` the period.
double evidence(const Wave& before, const Wave& wave, double unrest, double seconds);

}  // namespace pulseox::robust
