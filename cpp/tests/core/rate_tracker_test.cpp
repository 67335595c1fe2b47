#include "signals.hpp"

namespace pulseox::core {
namespace {

Line track(RateTracker& tracker, Chain& chain, int seconds) {
  Line line;
  for (int second = 0; second < seconds; ++second) {
    chain.run(1);
    line = tracker.follow_spectra(chain.spectra(), {});
  }
  return line;
}

TEST_CASE("rate tracker: it finds a pulse in noise, between the bins too") {
  for (const double bpm : {58.0, 77.0, 141.0}) {
    Chain chain(plain_pulse(bpm, 30).noise(3e-3));
    RateTracker tracker;
    const Line line = track(tracker, chain, 30);
    CHECK(line.trusted);
    CHECK(off(line.rate, bpm) < 2);
    tracker = {};
    CHECK(!tracker.follow_spectra(chain.spectra(), {}).trusted);
  }
}

TEST_CASE("rate tracker: it follows a rate that climbs") {
  Heartbeats beats{{0.5, 1}};
  while (beats.back().at < 60) beats.push_back({beats.back().at + 60 / (70 + beats.back().at), 1});
  Chain chain(Light(100, 60).pulse(beats).noise(1e-3));
  RateTracker tracker;
  CHECK(off(track(tracker, chain, 60).rate, 126) < 5);  // the rate in the middle of the window
}

TEST_CASE("rate tracker: a taller line elsewhere does not take a known pulse's place") {
  Chain chain(plain_pulse(72, 30).sine(3, 0.02, 1, 10));
  chain.run(10);
  RateTracker tracker;
  tracker.know(72, chain.signal.colours().power(kColourSeconds), 0);
  CHECK(off(track(tracker, chain, 20).rate, 72) < 3);
}

TEST_CASE("rate tracker: neither noise nor silence is trusted") {
  for (const double noise : {0.0, 1e-3}) {
    Chain chain(Light(25, 120).noise(noise));
    RateTracker tracker;
    for (int second = 0; second < 120; ++second) {
      const Line line = track(tracker, chain, 1);
      REQUIRE((!line.trusted && known(line.rate) && known(line.odds)));
    }
  }
}

}  // namespace
}  // namespace pulseox::core
