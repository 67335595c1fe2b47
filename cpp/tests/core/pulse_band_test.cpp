#include "signals.hpp"

namespace pulseox::core {
namespace {

double band_gain(const FrameRate& rate, double hertz) {
  PulseBand<1> band(rate);
  const double w = kTurn * hertz / rate.hertz();
  double squares = 0;
  for (int i = 0; i < 5000; ++i) {
    band.step({static_cast<float>(std::sin(w * i) - std::sin(w * (i - 1)))});
    if (i >= 1000) squares += square(band.value(0));
  }
  return std::sqrt(squares / 2000);
}

TEST_CASE("pulse band: its gain is a Butterworth low-pass's times one pole's") {
  for (const double fs : {8.0, 25.0, 37.0, 1000.0}) {
    const FrameRate rate(fs);
    const double corner = kTurn * lesser(kBandHigh / rate.hertz(), kHighestCorner);
    const double pole = std::exp(-kTurn * kBandLow / rate.hertz());
    for (const double hertz : {0.2, 1.0, 2.5, 3.7}) {
      const double w = kTurn * hertz / rate.hertz();
      const double low = 1 / (1 + std::pow(std::tan(w / 2) / std::tan(corner / 2), 4));
      const double high = (2 - 2 * std::cos(w)) / (1 - 2 * pole * std::cos(w) + pole * pole);
      CHECK(off(band_gain(rate, hertz) / std::sqrt(low * high), 1) < 0.01);
    }
  }
}

TEST_CASE("pulse band: the delay is the centre of its response, which ends in zeros") {
  PulseBand<2> band(FrameRate(100));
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
