// From R to SpO2. It is in double precision, as a calibration file's numbers are, and runs once a
// second, so a chip can afford it.
#pragma once

#include "maths.hpp"
#include "pulseox.h"

namespace pulseox::core {

inline constexpr int kBeerLambertParameters = 5;
inline constexpr double kFullSaturation = 100;  // %

// 110 - 25 R, which is no device's own.
inline constexpr double kGenericParameters[] = {-25, 110};
inline constexpr pulseox_curve kGenericCurve{PULSEOX_POLYNOMIAL, 2, kGenericParameters, 0, 2.4};

// Neither clamped nor limited to the curve's range. `ratio` must not be NaN.
inline double evaluate(const pulseox_curve& curve, double ratio) {
  const double* p = curve.parameters;
  if (curve.kind == PULSEOX_BEER_LAMBERT) {
    const double oxy_red = p[0];
    const double deoxy_red = p[1];
    const double oxy_ir = p[2];
    const double deoxy_ir = p[3];
    const double path = p[4];
    return kFullSaturation * (deoxy_red * path - deoxy_ir * ratio) /
           ((deoxy_red - oxy_red) * path + (oxy_ir - deoxy_ir) * ratio);
  }
  if (curve.kind == PULSEOX_STEPS) {
    const int thresholds = curve.count / 2;
    int step = 0;
    while (step < thresholds && p[step] < ratio) ++step;
    return p[thresholds + step];
  }
  double value = 0;
  for (int i = 0; i < curve.count; ++i) value = value * ratio + p[i];
  return value;
}

// SpO2 in %, or NaN. Adds CLAMPED or OUT_OF_RANGE to `status` where due.
inline double saturation(const pulseox_curve& curve, double ratio, uint32_t& status) {
  if (!(magnitude(ratio) >= 0)) return static_cast<double>(kNone);
  const double value = evaluate(curve, ratio);
  if (ratio < curve.lowest_ratio || ratio > curve.highest_ratio || !(magnitude(value) <= DBL_MAX)) {
    status |= PULSEOX_OUT_OF_RANGE;
    return static_cast<double>(kNone);
  }
  if (value < 0 || value > kFullSaturation) status |= PULSEOX_CLAMPED;
  return bounded(value, 0.0, kFullSaturation);
}

}  // namespace pulseox::core
