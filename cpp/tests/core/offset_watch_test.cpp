#include "signals.hpp"

namespace pulseox::core {
namespace {

// The reading 12 s after red has become red × gain + offset × its level.
pulseox_reading after_step(double gain, double offset) {
  Light light = plain_pulse(70, 32).noise(1e-5);
  for (int i = 2030; i < length(light.red); ++i) {
    light.red[i] = gain * light.red[i] + offset * Light::kRedLevel;
  }
  return Run(light).until(32);
}

TEST_CASE(
    "offset watch: a step in one colour's offset takes R away, and one in its gain does not") {
  for (const double step : {-0.4, 0.6}) {
    const pulseox_reading offset = after_step(1, step);
    CHECK(offset.status == PULSEOX_OFFSET_STEP);
    CHECK(!known(offset.ratio));
    CHECK(off(after_step(1 + step, 0).ratio, 0.5) < 0.01);
  }
}

TEST_CASE("offset watch: a step that is the same share of both colours leaves R as it was") {
  CHECK(off(Run(plain_pulse(70, 32).change(20.3, 32, 1, 0.5)).until(32).ratio, 0.5) < 0.01);
}

}  // namespace
}  // namespace pulseox::core
