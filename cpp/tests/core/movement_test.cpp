#include "signals.hpp"

namespace pulseox::core {
namespace {

// What is decided in the light's last second.
Movement decided(const Light& light) {
  Run run(light);
  run.until(length(light.ir) / 100);
  return run.person().movement;
}

TEST_CASE("movement: a pulse that goes on is calm, and needs no spectra") {
  const Movement movement = decided(Light(100, 30).pulse(heartbeats(70, 30, 0.1)).noise(1e-4));
  CHECK(movement.usual_power() > 0);
  CHECK(!movement.in_doubt());
}

TEST_CASE("movement: a second source shows by its size, or by its ratio") {
  const Movement larger = decided(plain_pulse(70, 25).sine(2, 0.03, 0.5, 20));
  CHECK(larger.moved());
  CHECK(!larger.second_source());
  const Movement other = decided(plain_pulse(70, 25).sine(2, 0.003, 1.5, 20));
  CHECK(other.moved());
  CHECK(other.second_source());
}

TEST_CASE("movement: it is calm again when the movement ends") {
  CHECK(!decided(plain_pulse(70, 35).sine(2, 0.03, 1, 20).sine(2, -0.03, 1, 25)).moved());
}

TEST_CASE("movement: a pulse that has only grown is none") {
  Heartbeats beats = heartbeats(70, 30);
  for (Heartbeat& beat : beats) beat.size = beat.at < 20 ? 0.3 : 3;
  CHECK(!decided(Light(100, 30).pulse(beats)).suspected());
}

TEST_CASE("movement: it suspects nothing before it has seen a pulse") {
  Movement movement;
  movement.watch(after(Light(100, 5).sine(2, 0.03, 1)).signal);
  CHECK(!movement.suspected());
}

}  // namespace
}  // namespace pulseox::core
