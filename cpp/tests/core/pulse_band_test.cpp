#include "signals.hpp"

namespace pulseox::core {
namespace {

double band_gain(double hertz) {
  PulseBand<1> band;
  const double w = kTurn * hertz / kFrameRate;
  double squares = 0;
  for (int i = 0; i < 5000; ++i) {
    band.step({static_cast<float>(std::sin(w * i) - std::sin(w * (i - 1)))});
    if (i >= 1000) squares += square(band.value(0));
  }
  return std::sqrt(squares / 2000);
}

TEST_CASE("pulse band: its gain is a Butterworth low-pass's times one pole's") {
  const double corner = kTurn * kBandHigh / kFrameRate;
  const double leak = std::exp(-kTurn * kBandLow / kFrameRate);
  for (const double hertz : {0.2, 1.0, 2.5, 3.7, 8.0}) {
    const double w = kTurn * hertz / kFrameRate;
    const double low = 1 / (1 + std::pow(std::tan(w / 2) / std::tan(corner / 2), 4));
    const double high = (2 - 2 * std::cos(w)) / (1 - 2 * leak * std::cos(w) + leak * leak);
    CHECK(off(band_gain(hertz) / std::sqrt(low * high), 1) < 0.01);
  }
}

TEST_CASE("pulse band: the delay is the centre of its response, which ends in zeros") {
  PulseBand<2> band;
  double centre = 0;
  for (int i = 0; i < 500; ++i) {
    band.step({i == 0 ? 1.0F : 0.0F, 0});
    centre += real(i) * band.smooth_change(0);
    REQUIRE(band.value(1) == 0);
    if (i % 25 == 24) band.settle();
  }
  CHECK(off(band.delay(), centre) < 1e-3);
  CHECK(band.value(0) == 0);
}

}  // namespace
}  // namespace pulseox::core
