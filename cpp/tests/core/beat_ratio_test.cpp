#include "signals.hpp"

namespace pulseox::core {
namespace {

Ratio beats_ratio(double ratio, double noise = 0, uint64_t seed = 1) {
  const Chain chain =
      after(Light(25, 25).pulse(heartbeats(75, 25, 0.05), ratio).noise(noise, seed));
  return ratio_of_beats(chain.log, 0, kShortestRatioSeconds, kLongestRatioSeconds);
}

TEST_CASE("beat ratio: R is that of the pulse") {
  for (const double truth : {0.4, 0.7, 1.0, 2.0}) {
    const Ratio ratio = beats_ratio(truth);
    CHECK(off(ratio.value / truth, 1) < 0.02);
    CHECK(ratio.error < 0.01);
  }
}

TEST_CASE("beat ratio: noise scatters R by about its stated error, and does not bias it") {
  constexpr int kRuns = 30;
  double bias = 0;
  double squares = 0;
  for (int seed = 0; seed < kRuns; ++seed) {
    const Ratio ratio = beats_ratio(0.5, 1e-3, seed);
    bias += (ratio.value - 0.5) / kRuns;
    squares += square((ratio.value - 0.5F) / ratio.error) / kRuns;
  }
  CHECK(off(bias, 0) < 0.015);
  CHECK(squares > 0.2);
  CHECK(squares < 5);
}

TEST_CASE("beat ratio: there is none without a pulse in red, or without beats") {
  const Ratio dead = beats_ratio(0.02);
  CHECK(!known(dead.value));
  CHECK(dead.no_red);
  const Ratio none = ratio_of_beats(BeatLog(), 0, 4, 8);
  CHECK(!known(none.value));
  CHECK(!none.no_red);
}

}  // namespace
}  // namespace pulseox::core
