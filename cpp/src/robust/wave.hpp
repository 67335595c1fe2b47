// One beat, cut from the trace at a fixed number of points so that beats can be compared.
#pragma once

#include <array>
#include <cstdint>

#include "pulseox/oximetry/vitals.hpp"
#include "robust/pair.hpp"
#include "robust/trace.hpp"

namespace pulseox::robust {

using Points = std::array<double, kShapePoints>;

// A wave starts this share of a period before its upstroke.
inline constexpr double kLead = 0.3;

inline double dot(const Points& a, const Points& b) {
  Pair even{}, odd{};
  for (std::size_t i = 0; i < kShapePoints; i += 4) {
    even += Pair{a[i], a[i + 1]} * Pair{b[i], b[i + 1]};
    odd += Pair{a[i + 2], a[i + 3]} * Pair{b[i + 2], b[i + 3]};
  }
  return (even + odd)[0] + (even + odd)[1];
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
  double red_energy = 0;
  double baseline = 0, height = 0;
  double climb = 0;  // of the baseline over the wave
  double skew = 0;   // of the slope: a pulse rises faster than it falls, and noise does not
  std::uint32_t faults = 0;
};

// Evidence, from about -4 to 6, that two waves in a row are beats and not noise.
// `unrest` is the disparity of their intervals, and `seconds` the period.
double evidence(const Wave& before, const Wave& wave, double unrest, double seconds);

}  // namespace pulseox::robust
