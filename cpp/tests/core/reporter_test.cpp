#include "signals.hpp"

namespace pulseox::core {
namespace {

Findings nothing_found() {
  Findings found;
  found.light = 1000;
  return found;
}

Findings pulse_found() {
  Findings found = nothing_found();
  found.verdict = {72, 0.95F, true, false};
  found.ratio = 0.5F;
  found.height = 0.02F;
  return found;
}

// The reading that follows 20 good ones.
pulseox_reading next_reading(const Findings& found) {
  Reporter reporter(4);
  for (int second = 0; second < 20; ++second) reporter.report(pulse_found());
  return reporter.report(found);
}

TEST_CASE("reporter: a good second gives its values, and no flag") {
  const pulseox_reading reading = next_reading(pulse_found());
  CHECK(reading.status == 0);
  CHECK(reading.pulse_rate == 72);
  CHECK(reading.ratio == 0.5);
  CHECK(off(reading.perfusion_index, 2) < 1e-5);
  CHECK(reading.age == 0);
}

TEST_CASE("reporter: values are held for as long as was asked, and say so") {
  for (const int hold : {0, 4, 30}) {
    Reporter reporter(real(hold));
    const float quality = reporter.report(pulse_found()).quality;
    for (int age = 1; age <= hold + 2; ++age) {
      const pulseox_reading reading = reporter.report(nothing_found());
      CHECK(known(reading.pulse_rate) == (age <= hold));
      CHECK(known(reading.ratio) == (age <= hold));
      CHECK(((reading.status & PULSEOX_HELD) != 0) == (age <= hold));
      CHECK(reading.quality < quality);
      if (age <= hold) CHECK(reading.age == real(age));
    }
  }
}

TEST_CASE("reporter: a missing value has its reason") {
  Findings found = nothing_found();
  CHECK(Reporter(4).report(found).status == PULSEOX_WARMING_UP);
  CHECK(next_reading(found).status == (PULSEOX_NO_PULSE | PULSEOX_HELD));
  found.restless = true;
  CHECK(next_reading(found).status == (PULSEOX_MOVEMENT | PULSEOX_HELD));

  found = pulse_found();
  found.ratio = kNone;
  found.pair_fault = PULSEOX_NO_RED;
  CHECK(next_reading(found).status == PULSEOX_NO_RED);
  CHECK(!known(next_reading(found).ratio));
  found.ratio = 0.5F;  // the spectra may give an R in the second in which the beats find red dead
  CHECK(next_reading(found).status == PULSEOX_NO_RED);
}

TEST_CASE("reporter: nothing is held once the finger has gone") {
  Findings dark = nothing_found();
  dark.marks = kDark;
  Findings dim = nothing_found();
  dim.light = 10;
  for (const Findings& found : {dark, dim}) {
    const pulseox_reading reading = next_reading(found);
    CHECK(reading.status == PULSEOX_NO_FINGER);
    CHECK((!known(reading.pulse_rate) && !known(reading.ratio)));
  }
}

}  // namespace
}  // namespace pulseox::core
