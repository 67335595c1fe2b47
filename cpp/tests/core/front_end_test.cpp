#include "signals.hpp"

namespace pulseox::core {
namespace {

// The marks from 6 s on.
unsigned later_marks(const Light& light) {
  Chain chain(light);
  chain.run(6);
  return chain.run();
}

TEST_CASE("front end: the trace is a share of the light, at any rate and level") {
  const float usual = after(Light(100, 10).sine(2, 0.01, 0.5)).signal.colours().power(4);
  CHECK(off(std::sqrt(2 * usual), 0.01) < 0.002);
  for (const double fs : {25, 64, 1000}) {
    Light light = Light(fs, 10).sine(2, 0.01, 0.5);
    for (double& x : light.ir) x *= fs * 1e-9;
    const Chain chain = after(light);
    CHECK(off(chain.signal.colours().power(4) / usual, 1) < 0.15);
    CHECK(off(chain.signal.front_end().light() / light.ir.back(), 1) < 0.02);
    CHECK(chain.signal.front_end().pair_fault() == 0);
  }
}

TEST_CASE("front end: each fault has its mark, and a pulse has none") {
  const Light clean = plain_pulse(75, 12).noise(1e-5);
  const auto spoilt = [&](int samples, double gain) {
    Light light = clean;
    for (int i = 810; i < 810 + samples; ++i) {
      light.red[i] *= gain;
      light.ir[i] *= gain;
    }
    return later_marks(light);
  };
  CHECK(later_marks(clean) == 0);
  CHECK(spoilt(2, NAN) == kBridged);
  CHECK((spoilt(50, NAN) & kGap) != 0);
  CHECK((spoilt(100, 0) & kDark) != 0);
  CHECK((spoilt(390, 2) & kStepped) != 0);

  Light clipped = clean;
  for (double& x : clipped.ir) x = greater(x, 0.99 * Light::kInfraredLevel);
  CHECK(later_marks(clipped) == kClipped);
}

TEST_CASE("front end: a step in gain does not ring") {
  Light light = plain_pulse(75, 12);
  const float usual = after(light).signal.colours().power(4);
  for (int i = 900; i < 1200; ++i) light.ir[i] *= 3;
  CHECK(after(light).signal.colours().power(4) < 2 * usual);
}

TEST_CASE("front end: it names what is wrong with the pair, and keeps the pulse") {
  const Light clean = plain_pulse(75, 20);
  Light light = clean;
  const auto fault = [&] {
    const Chain chain = after(light);
    CHECK(off(chain.count().rate, 75) < 2);
    light = clean;
    return chain.signal.front_end().pair_fault();
  };
  light.red = light.ir;
  CHECK(fault() == PULSEOX_SAME_CHANNELS);
  light.red.assign(light.red.size(), 0);
  CHECK(fault() == PULSEOX_NO_RED);
  light.ir.assign(light.ir.size(), 0);
  CHECK(fault() == PULSEOX_NO_INFRARED);
  for (double& x : light.red) x -= 0.996 * Light::kRedLevel;
  for (double& x : light.ir) x -= 0.992 * Light::kInfraredLevel;
  CHECK(fault() == PULSEOX_NO_DC);
}

TEST_CASE("front end: a pleth may come in any unit") {
  for (const double unit : {1e-15, 1.0, 1e20}) {
    Light light = plain_pulse(75, 20);
    for (double& x : light.ir) x = unit * (0.99 * Light::kInfraredLevel - x);
    light.red = light.ir;
    Chain chain(light, false);
    chain.run();
    CHECK(!chain.signal.front_end().relative());
    CHECK(off(chain.count().rate, 75) < 2);
  }
}

}  // namespace
}  // namespace pulseox::core
