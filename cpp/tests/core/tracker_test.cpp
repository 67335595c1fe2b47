#include "signals.hpp"

namespace pulseox::core {
namespace {

// Answers by which no rate is likely, and the beats are wrong.
struct Said {
  Said() {
    for (int16_t& odds : answers.line) odds = kNever;
  }

  Said& odds(float rate, float value) {
    answers.line[nearest(bin_of_rate(rate))] = static_cast<int16_t>(value * kOddsUnit);
    return *this;
  }

  static constexpr int16_t kNever = -12 * kOddsUnit;
  Answers answers{{}, kNever, kNever};
};

TEST_CASE("tracker: a line lies between the bins that share it") {
  const Said said = Said().odds(75, 6).odds(78.75F, 6);
  const Candidate line = candidates_in(said.answers, kNone, 75).line;
  CHECK(off(line.rate, 76.875) < 0.01);
  CHECK(line.right > 0.99);
  CHECK(line.near > 0.99);
}

TEST_CASE("tracker: a line shares its chance with its rivals, and with there being no pulse") {
  const Candidates rivals = candidates_in(Said().odds(75, 6).odds(150, 5.5F).answers, kNone, 75);
  CHECK(off(rivals.line.rate, 75) < 0.01);
  CHECK(off(rivals.line.near, 0.622) < 0.005);
  CHECK(rivals.pulse > 0.99);
  CHECK(off(rivals.moved_on, 0.377) < 0.005);
  CHECK(off(candidates_in(Said().odds(75, 0).answers, kNone, 75).line.right, 0.5) < 0.005);
  CHECK(candidates_in(Said().answers, 75, 75).pulse < 0.001);
}

TEST_CASE("tracker: beats need a rate that a pulse can have") {
  const Answers answers{{}, 2 * kOddsUnit, 4 * kOddsUnit};
  CHECK(off(candidates_in(answers, 91, 75).beats.right, 0.881) < 0.002);
  for (const float counted : {kNone, 5.0F, 400.0F}) {
    CHECK(!known(candidates_in(answers, counted, 75).beats.rate));
  }
}

TEST_CASE("tracker: it sleeps through plain beats, and follows the pulse under tapping") {
  Run run(plain_pulse(72, 70).sine(2.1, 0.02, 1, 30));
  CHECK(off(run.until(25).pulse_rate, 72) < 1);
  CHECK(!run.person().rate.tracker().awake());
  CHECK(off(run.until(65).pulse_rate, 72) < 2);
  CHECK(run.person().rate.tracker().awake());
}

TEST_CASE("stride: a rate is near it on each harmonic, and never without an accelerometer") {
  Spectra spectra;
  CHECK(Stride(spectra).nearness(120) == 0);
  spectra.acceleration->at[nearest(bin_of_rate(120))] = 1;
  const Stride stride(spectra);
  for (const float rate : {60.0F, 121.0F, 178.0F}) CHECK(stride.nearness(rate) == 1);
  for (const float rate : {50.0F, 90.0F, 130.0F}) CHECK(stride.nearness(rate) == 0);
}

}  // namespace
}  // namespace pulseox::core
