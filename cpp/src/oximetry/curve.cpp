#include "pulseox/oximetry/curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pulseox {

Curve::Curve(Kind kind, std::vector<double> parameters, double low, double high)
    : kind_(kind), parameters_(std::move(parameters)), low_(low), high_(high) {
  const std::size_t count = parameters_.size();
  require(count > 0, "a curve needs at least one parameter");
  for (const double p : parameters_) {
    require(std::isfinite(p), "a curve's parameters must be finite, not ", p);
  }
  require(low < high, "a curve's ratio range must rise, not (", low, ", ", high, ")");
  require(kind != Kind::kBeerLambert || count == 5, "Beer-Lambert has 5 parameters, not ", count);
  if (kind != Kind::kSteps) return;
  require(count % 2 == 1, "steps need one more value than thresholds");
  require(std::is_sorted(parameters_.data(), parameters_.data() + count / 2),
          "the thresholds of the steps must rise");
}

double Curve::operator()(double ratio) const {
  if (std::isnan(ratio)) return kNaN;
  const double* p = parameters_.data();
  if (kind_ == Kind::kBeerLambert) {
    const double oxy_red = p[0], deoxy_red = p[1], oxy_ir = p[2], deoxy_ir = p[3], path = p[4];
    return 100 * (deoxy_red * path - deoxy_ir * ratio) /
           ((deoxy_red - oxy_red) * path + (oxy_ir - deoxy_ir) * ratio);
  }
  if (kind_ == Kind::kSteps) {
    const double* values = p + parameters_.size() / 2;
    return values[std::lower_bound(p, values, ratio) - p];
  }
  double sum = 0;
  for (const double coefficient : parameters_) sum = sum * ratio + coefficient;
  return sum;
}

void Curve::apply(Reading& reading) const {
  if (std::isnan(reading.ratio)) return;
  const double spo2 = (*this)(reading.ratio);
  if (reading.ratio < low_ || reading.ratio > high_ || !std::isfinite(spo2)) {
    reading.status |= kOutOfRange;
    return;
  }
  reading.spo2 = std::clamp(spo2, 0.0, 100.0);
  if (reading.spo2 != spo2) reading.status |= kClamped;
}

}  // namespace pulseox
