// A calibration curve: R in, SpO2 in per cent out.
#pragma once

#include <vector>

#include "pulseox/oximetry/vitals.hpp"

struct pulseox_curve;

namespace pulseox {

class Curve {
 public:
  enum class Kind {
    kPolynomial,   // coefficients, highest power first
    kBeerLambert,  // HbO2 red, Hb red, HbO2 infrared, Hb infrared, path factor
    kSteps,        // n rising thresholds, then n + 1 values; a threshold belongs to the step below
  };

  // The curve is valid for R from `low` to `high`.
  Curve(Kind kind, std::vector<double> parameters, double low, double high);

  // 110 - 25 R, which is no device's own.
  static Curve generic() { return {Kind::kPolynomial, {-25, 110}, 0, 2.4}; }

  // Neither clamped nor limited to the valid range.
  double operator()(double ratio) const;

  // Sets the reading's SpO2 from its ratio, with kClamped or kOutOfRange where due.
  void apply(Reading& reading) const;

 private:
  // As the C interface has it. Its kinds have the same numbers.
  pulseox_curve plain() const;

  Kind kind_;
  std::vector<double> parameters_;
  double low_, high_;
};

}  // namespace pulseox
