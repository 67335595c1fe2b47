#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("beat rate: a steady pulse is counted, from slow to fast") {
  for (const double fs : {25, 100}) {
    for (const double bpm : {25, 45, 72, 130, 220}) {
      CAPTURE(bpm);
      const BeatRate counted = after(plain_pulse(bpm, 40, fs)).count();
      CHECK(off(counted.rate / bpm, 1) < 0.01);
      CHECK(counted.odds > 0);
      CHECK(!counted.irregular);
    }
  }
}

TEST_CASE("beat rate: an uneven rhythm is flagged, and is less sure") {
  const BeatRate sinus = after(Light(100, 30).pulse(heartbeats(80, 30, 0.03))).count();
  const BeatRate uneven = after(Light(100, 30).pulse(heartbeats(80, 30, 0.3))).count();
  CHECK(!sinus.irregular);
  CHECK(uneven.irregular);
  CHECK(off(uneven.rate, 80) < 10);
  CHECK(uneven.odds < sinus.odds);
}

TEST_CASE("beat rate: there is none once the beats are overdue") {
  CHECK(!known(after(Light(100, 25).pulse(heartbeats(75, 20)).noise(1e-5)).count().rate));
}

TEST_CASE("beat rate: each doubt lowers the odds") {
  for (float Doubts::* doubt : {&Doubts::close_calls, &Doubts::faint, &Doubts::hidden,
                                &Doubts::disorder, &Doubts::off_beat, &Doubts::slow}) {
    Doubts doubts{};
    doubts.*doubt = 0.2F;
    CHECK(doubts.odds() < Doubts{}.odds());
  }
}

}  // namespace
}  // namespace pulseox::core
