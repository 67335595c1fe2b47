#include "curve_maths.hpp"
#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("curve: a polynomial has its highest power first, and steps change past a threshold") {
  const double powers[] = {-10, -5, 104};
  CHECK(evaluate({PULSEOX_POLYNOMIAL, 3, powers, 0, 3}, 2) == 54);
  const double table[] = {0.5, 1, 99, 90, 80};
  const pulseox_curve steps{PULSEOX_STEPS, 5, table, 0, 3};
  CHECK(evaluate(steps, 0.5) == 99);
  CHECK(evaluate(steps, 0.6) == 90);
  CHECK(evaluate(steps, 2) == 80);
}

TEST_CASE("curve: Beer-Lambert undoes the absorption of a known mixture") {
  const double p[] = {320, 3200, 1200, 700, 0.9};
  for (const double s : {0.6, 0.85, 1.0}) {
    const double ratio = p[4] * (s * p[0] + (1 - s) * p[1]) / (s * p[2] + (1 - s) * p[3]);
    CHECK(off(evaluate({PULSEOX_BEER_LAMBERT, 5, p, 0, 3}, ratio), 100 * s) < 1e-9);
  }
}

TEST_CASE("curve: SpO2 is clamped or withheld, with a flag") {
  uint32_t status = 0;
  CHECK(saturation(kGenericCurve, 1, status) == 85);
  CHECK(std::isnan(saturation(kGenericCurve, NAN, status)));
  CHECK(status == 0);
  CHECK(saturation(kGenericCurve, 0.2, status) == 100);
  CHECK(status == PULSEOX_CLAMPED);
  status = 0;
  CHECK(std::isnan(saturation(kGenericCurve, 5, status)));
  CHECK(status == PULSEOX_OUT_OF_RANGE);
}

}  // namespace
}  // namespace pulseox::core
