#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("clock: at every sample rate, the frames fit the arrays that hold them") {
  for (int step = 0; step <= 8000; ++step) {
    const double fs =
        kLowestSampleRate * std::pow(kHighestSampleRate / kLowestSampleRate, step / 8e3);
    CAPTURE(fs);
    const RawRate rate(fs);
    REQUIRE(off(rate.hertz() * real(rate.size()) / fs, 1) < 1e-6);
    // The sampler may hold two samples over from the second before.
    const double most = std::ceil((std::ceil(fs) + 2) / rate.size());
    REQUIRE(most <= kMostFramesInSecond);
  }
}

TEST_CASE("clock: each second ends on its first whole sample, for a day") {
  for (const int64_t tenths : {80, 119, 333, 1000, 9999, 200000}) {
    SecondCounter clock(static_cast<double>(tenths) / 10);
    int64_t samples = 0;
    for (int64_t second = 1; second <= 86400; ++second) {
      samples += clock.remaining();
      const bool early = clock.count(clock.remaining() - 1);
      const bool ended = clock.count(1);
      REQUIRE((ended && !early && samples == (second * tenths + 9) / 10));
    }
  }
}

TEST_CASE("clock: seconds, ticks and poles") {
  CHECK(ticks_in(2) == 50 * kTicksInFrame);
  CHECK(off(seconds_in(ticks_in(-7.3F)), -7.3) < 1e-3);
  CHECK(off(pole(0.5F), std::exp(-kTurn * 0.5 / 25)) < 1e-4);
}

}  // namespace
}  // namespace pulseox::core
