#include "signals.hpp"

namespace pulseox::core {
namespace {

// The rate after 90 s of beats at 80 bpm, which breathing and the vessels move by these shares.
// It is asked for `later` seconds after the last beat.
float breaths_found(double breaths, double depth, double vessels = 0, float later = 0) {
  Breathing breathing;
  Random random(10);
  Beat beat{};
  beat.match = 1;
  beat.good = true;
  while (seconds_in(beat.at) < 90) {
    const double minutes = seconds_in(beat.at) / 60.0;
    const double wave =
        depth * std::sin(kTurn * breaths * minutes) + vessels * std::sin(kTurn * 4.5 * minutes);
    const auto moved = [&] { return static_cast<float>(1 + wave + 1e-4 * random.normal()); };
    beat.interval = static_cast<int32_t>(ticks_in(0.75F * moved()));
    beat.at += beat.interval;
    beat.height = 0.02F * moved();
    beat.baseline = 0.02F * moved();
    breathing.add(beat);
  }
  return breathing.rate(beat.at + ticks_in(later));
}

TEST_CASE("breathing: the rate is that at which the beats are moved") {
  for (const double truth : {8.0, 12.5, 20.0, 30.0}) {
    CHECK(off(breaths_found(truth, 0.05), truth) < 1);
  }
}

TEST_CASE("breathing: the vessels' own wave is not taken for it") {
  CHECK(!known(breaths_found(15, 0, 0.05)));
  CHECK(off(breaths_found(15, 0.03, 0.05), 15) < 1);
}

TEST_CASE("breathing: there is no rate from even beats, or long after the last") {
  CHECK(!known(breaths_found(15, 0)));
  CHECK(!known(breaths_found(15, 0.05, 0, 30)));
}

}  // namespace
}  // namespace pulseox::core
