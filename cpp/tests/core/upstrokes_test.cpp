#include "signals.hpp"

namespace pulseox::core {
namespace {

// Seconds from a time to the nearest upstroke.
double nearest_upstroke(const Chain& chain, double time) {
  double least = kHuge;
  for (int i = 0; i < chain.upstrokes.size(); ++i) {
    least = lesser(least, off(chain.time_of(chain.upstrokes[i].at), time));
  }
  return least;
}

TEST_CASE("upstrokes: each beat has one, at its steepest moment") {
  const Heartbeats beats = heartbeats(70, 15, 0.2);
  for (const double fs : {20.0, 25.0, 37.4, 100.0, 500.0}) {
    CAPTURE(fs);
    const Chain chain = after(Light(fs, 15).pulse(beats));
    CHECK(chain.polarity.sign() == 1);
    for (const Heartbeat& beat : beats) {
      if (beat.at > 7 && beat.at < 14) CHECK(nearest_upstroke(chain, beat.at) < 0.03);
    }
  }
}

TEST_CASE("upstrokes: a signal that is upside down is turned over") {
  Heartbeats beats = heartbeats(60, 20);
  for (Heartbeat& beat : beats) beat.size = -1;
  const Chain chain = after(Light(100, 20).pulse(beats));
  CHECK(chain.polarity.sign() == -1);
  CHECK(nearest_upstroke(chain, 17.5) < 0.03);
}

TEST_CASE("upstrokes: in noise they stay in order, recent and within their room") {
  Chain chain(Light(37, 60).noise(1e-3));
  for (int second = 0; second < 60; ++second) {
    chain.run(1);
    const Upstrokes& found = chain.upstrokes;
    REQUIRE(found.size() > 0);
    REQUIRE(found.size() <= kMostUpstrokes);
    CHECK(seconds_in(chain.signal.trace().now() - found[0].at) < kUpstrokeMemory + 1);
    for (int i = 1; i < found.size(); ++i) REQUIRE(found[i].at > found[i - 1].at);
  }
}

}  // namespace
}  // namespace pulseox::core
