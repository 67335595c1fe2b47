#include "signals.hpp"

namespace pulseox::core {
namespace {

// Crests that are sharp, and that fall faster than they rise, as from a sensor that rings.
Light ringing_light(double sign) {
  Light light(100, 30);
  for (int i = 0; i < length(light.ir); ++i) {
    const double t = (i % 80 - 50) / 100.0;
    const double share = sign * Light::kHeight * std::exp(-std::pow(t / (t < 0 ? 0.11 : 0.07), 2));
    light.red[i] *= 1 - share / 2;
    light.ir[i] *= 1 - share;
  }
  return light;
}

TEST_CASE("polarity: a usual pulse's is told by its quick rise") {
  for (const double sign : {1, -1}) {
    for (const double bpm : {35, 70, 120}) {
      Heartbeats beats = heartbeats(bpm, 20, 0.05);
      for (Heartbeat& beat : beats) beat.size = sign;
      const Polarity polarity = after(Light(100, 20).pulse(beats).noise(1e-4)).polarity;
      CHECK(polarity.sign() == sign);
      CHECK(polarity.ringing() == 0);
    }
  }
}

TEST_CASE("polarity: a ringing sensor's sharp crests keep it the right way up") {
  const Polarity polarity = after(ringing_light(1)).polarity;
  CHECK(polarity.sign() == 1);
  CHECK(polarity.ringing() > 0);
}

}  // namespace
}  // namespace pulseox::core
