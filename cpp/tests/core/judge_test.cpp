#include "signals.hpp"

namespace pulseox::core {
namespace {

Line trusted_line(float rate, float odds) { return {rate, odds, 1, true, false}; }

TEST_CASE("judge: either candidate may stand alone, if it is sure") {
  CHECK(judge({72, 5}, {}, {}).rate == 72);
  CHECK(judge({72, 5}, {}, {}).by_beats);
  CHECK(judge({}, trusted_line(90, 4), {}).rate == 90);
  CHECK(!known(judge({72, -1}, {}, {}).rate));
  CHECK(!known(judge({}, {90, 4}, {}).rate));
  CHECK(!known(judge({}, {}, {}).rate));
}

TEST_CASE("judge: agreement raises the quality, and an even dispute gives no rate") {
  CHECK(judge({72, 1}, trusted_line(72, 2), {}).quality > judge({72, 1}, {}, {}).quality);
  CHECK(!known(judge({72, 1}, trusted_line(110, 2.5F), {}).rate));
}

TEST_CASE("judge: in movement, beats must go on from the pulse before") {
  CHECK(judge({120, 5}, trusted_line(72, 3), {false, true, 72}).rate == 72);
  CHECK(!known(judge({120, 5}, {}, {false, true, 72}).rate));
  CHECK(judge({74, 5}, {}, {false, true, 72}).rate == 74);
}

TEST_CASE("judge: a pulse outside the range is not halved into it") {
  CHECK(!known(judge({300, 6}, trusted_line(150, 5), {}).rate));
}

TEST_CASE("judge: a rate is always one of the candidates, and more likely right than not") {
  Random random(9);
  const auto any = [&](double low, double high) {
    return static_cast<float>(random.between(low, high));
  };
  const auto toss = [&] { return random.below(2) == 0; };
  for (int i = 0; i < 5000; ++i) {
    const BeatRate beats{toss() ? any(5, 400) : kNone, any(-8, 8), toss()};
    const Line line{any(40, 250), any(-8, 8), 1, toss(), toss()};
    const Verdict verdict = judge(beats, line, {toss(), toss(), any(0, 200)});
    if (!known(verdict.rate)) continue;
    REQUIRE(verdict.rate == (verdict.by_beats ? beats.rate : line.rate));
    REQUIRE(in_range(verdict.rate));
    REQUIRE((verdict.quality > 0.5 && verdict.quality <= 1));
  }
}

}  // namespace
}  // namespace pulseox::core
