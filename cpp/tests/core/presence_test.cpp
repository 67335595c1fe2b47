#include "signals.hpp"

namespace pulseox::core {
namespace {

// Whether the person is forgotten when the light is changed so, from 20 s on.
bool forgotten(double seconds, double gain) {
  Run run(plain_pulse(70, 32).noise(1e-4).change(20.2, 20.2 + seconds, gain));
  run.until(20);
  const int64_t beats = run.person().beats.log().total();
  run.until(32);
  return run.person().beats.log().total() < beats;
}

TEST_CASE("presence: whoever comes after darkness, a glare or a long gap may be someone else") {
  CHECK(forgotten(2, 0));
  CHECK(forgotten(2, 0.02));
  CHECK(forgotten(2, 20));
  CHECK(forgotten(4, NAN));
}

TEST_CASE("presence: a short gap or a step in gain is still the same person") {
  CHECK(!forgotten(1, NAN));
  CHECK(!forgotten(20, 0.5));
  CHECK(!forgotten(20, 2));
}

}  // namespace
}  // namespace pulseox::core
