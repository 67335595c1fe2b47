#include "pulseox/oximetry/curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "curve_maths.hpp"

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

pulseox_curve Curve::plain() const {
  return {static_cast<int>(kind_), static_cast<int>(parameters_.size()), parameters_.data(), low_,
          high_};
}

double Curve::operator()(double ratio) const {
  return std::isnan(ratio) ? kNaN : core::evaluate(plain(), ratio);
}

void Curve::apply(Reading& reading) const {
  if (!std::isnan(reading.ratio))
    reading.spo2 = core::saturation(plain(), reading.ratio, reading.status);
}

}  // namespace pulseox
