#include "signals.hpp"

namespace pulseox::core {
namespace {

// The train's last seconds must hold these beats and no others.
void check_train(const Heartbeats& beats, bool plain) {
  Chain chain(Light(100, 20).pulse(beats).noise(2e-5));
  chain.run(8);
  chain.plain = plain;
  chain.run();
  const auto recent = [](double time) { return time > 11.2 && time < 19.2; };
  Series found;
  for (int i = 0; i < chain.train.size(); ++i) found.push_back(chain.time_of(chain.train[i].at));
  for (const Heartbeat& beat : beats) {
    int matches = 0;
    for (const double time : found) matches += static_cast<int>(off(time, beat.at) < 0.05);
    if (recent(beat.at)) CHECK(matches == 1);
  }
  for (const double time : found) {
    int matches = 0;
    for (const Heartbeat& beat : beats) matches += static_cast<int>(off(time, beat.at) < 0.05);
    if (recent(time)) CHECK(matches == 1);
  }
}

TEST_CASE("beat choice: a dicrotic wave is an upstroke, but no beat") {
  const Chain chain = after(plain_pulse(60, 15));
  const BeatChoice choice(chain.upstrokes);
  int dicrotic = 0;
  for (int i = 1; i < chain.upstrokes.size(); ++i) {
    const bool on_beat = off(std::fmod(chain.time_of(chain.upstrokes[i].at), 1), 0.5) < 0.05;
    CHECK((choice.margin(i) > 1) == on_beat);
    dicrotic += static_cast<int>(!on_beat);
  }
  CHECK(dicrotic >= 8);
  CHECK(off(choice.rhythm().period, 1) < 0.01);
  CHECK(choice.rhythm().unrest < 0.01);
}

TEST_CASE("beat train: weak, early and fibrillating beats are beats") {
  for (const bool plain : {false, true}) {
    CAPTURE(plain);
    for (const double bpm : {30, 60, 120, 200}) check_train(heartbeats(bpm, 20), plain);
    check_train(heartbeats(80, 20, 0.3), plain);

    Heartbeats alternating = heartbeats(80, 20);
    for (std::size_t i = 1; i < alternating.size(); i += 2) alternating[i].size = 0.4;
    check_train(alternating, plain);

    Heartbeats premature = heartbeats(60, 20);
    premature[15] = {premature[15].at - 0.4, 0.5};
    check_train(premature, plain);
  }
}

Tally tally_of(const Light& light) {
  const Chain chain = after(light);
  Tally sums;
  for (int i = 0; i < chain.train.size(); ++i) sums.add(chain.train[i].tally);
  return sums;
}

TEST_CASE("beat train: a pause among steady beats is the heart's own, and a gap is not counted") {
  Heartbeats beats = heartbeats(60, 20);
  beats[15].size = 0;
  Light light = Light(100, 20).pulse(beats);
  const Tally paused = tally_of(light);
  CHECK(off(paused.seconds, paused.beats + 1) < 0.1);
  CHECK(paused.hidden > 0.5);
  for (int i = 1520; i < 1600; ++i) light.ir[i] = NAN;
  const Tally broken = tally_of(light);
  CHECK(off(broken.seconds, broken.beats) < 0.1);
  CHECK(broken.hidden == 0);
}

TEST_CASE("beat train: a pause that ends in a much larger beat hides one") {
  Heartbeats beats = heartbeats(60, 20);
  beats[15].size = 0;
  beats[16].size = 1.6;
  const Tally tally = tally_of(Light(100, 20).pulse(beats));
  CHECK(off(tally.seconds, tally.beats) < 0.1);
}

}  // namespace
}  // namespace pulseox::core
