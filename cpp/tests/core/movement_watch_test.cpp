#include "signals.hpp"

namespace pulseox::core {
namespace {

// Learns the first 20 s, and watches the rest.
MovementWatch watched(const Light& light) {
  Chain chain(light);
  MovementWatch watch;
  chain.run(4);
  for (int second = 4; chain.taken < length(light.ir); ++second) {
    chain.run(1);
    watch.update(chain.colours, true, true);
    if (second < 20) watch.learn(chain.colours);
  }
  return watch;
}

TEST_CASE("movement watch: a pulse that goes on is calm") {
  const MovementWatch watch = watched(Light(100, 30).pulse(heartbeats(70, 30, 0.1)).noise(1e-4));
  CHECK(watch.acquainted());
  CHECK(watch.usual_power() > 0);
  CHECK(!watch.disturbed());
}

TEST_CASE("movement watch: a larger signal is a surge, and another ratio is a split") {
  const MovementWatch larger = watched(plain_pulse(70, 25).sine(2, 0.03, 0.5, 20));
  CHECK(larger.surged());
  const MovementWatch other = watched(plain_pulse(70, 25).sine(2, 0.003, 1.5, 20));
  CHECK(other.split());
  CHECK(!other.surged());
}

TEST_CASE("movement watch: it is calm again when the movement ends") {
  const Light light = plain_pulse(70, 32).sine(2, 0.03, 1, 20).sine(2, -0.03, 1, 25);
  CHECK(!watched(light).disturbed());
}

TEST_CASE("movement watch: it says nothing before it has seen a pulse") {
  MovementWatch watch;
  watch.update(after(Light(100, 5).sine(2, 0.03, 1)).colours, true, true);
  CHECK(!watch.disturbed());
  CHECK(!watch.acquainted());
}

}  // namespace
}  // namespace pulseox::core
