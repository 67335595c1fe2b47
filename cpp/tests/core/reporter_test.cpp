#include "signals.hpp"

namespace pulseox::core {
namespace {

Findings pulse_found() {
  Findings found;
  found.verdict = {72, 0.95F, false, true};
  found.blood = {0.5F, 0.02F};
  return found;
}

// A reporter beside a sensor, which is told what was found.
struct Desk {
  explicit Desk(const Light& light = plain_pulse(72, 40)) : chain(light) {}

  pulseox_reading report(const Findings& found, int hold = 4) {
    chain.run(1);
    presence.update(chain.signal);
    if (known(found.verdict.rate)) presence.saw_pulse(chain.signal);
    return reporter.report(found, chain.signal, presence, real(hold));
  }

  Chain chain;
  Presence presence;
  Reporter reporter;
};

// The reading that follows 20 good ones.
pulseox_reading next_reading(const Findings& found, const Light& light = plain_pulse(72, 21)) {
  Desk desk(light);
  for (int second = 0; second < 20; ++second) desk.report(pulse_found());
  return desk.report(found);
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
    Desk desk;
    const float quality = desk.report(pulse_found(), hold).quality;
    for (int age = 1; age <= hold + 2; ++age) {
      const pulseox_reading reading = desk.report({}, hold);
      CHECK(known(reading.pulse_rate) == (age <= hold));
      CHECK(known(reading.ratio) == (age <= hold));
      CHECK(((reading.status & PULSEOX_HELD) != 0) == (age <= hold));
      CHECK(reading.quality < quality);
      if (age <= hold) CHECK(reading.age == real(age));
    }
  }
}

TEST_CASE("reporter: a missing value has its reason") {
  Findings found;
  CHECK(Desk().report(found).status == PULSEOX_WARMING_UP);
  CHECK(next_reading(found).status == (PULSEOX_NO_PULSE | PULSEOX_HELD));
  found.restless = true;
  CHECK(next_reading(found).status == (PULSEOX_MOVEMENT | PULSEOX_HELD));

  found = pulse_found();
  found.blood.ratio = kNone;
  found.blood.fault = PULSEOX_NO_RED;
  CHECK(next_reading(found).status == PULSEOX_NO_RED);
  CHECK(!known(next_reading(found).ratio));
  found.blood.ratio =
      0.5F;  // the spectra may give an R in the second in which the beats find red dead
  CHECK(next_reading(found).status == PULSEOX_NO_RED);
}

TEST_CASE("reporter: nothing is held once the finger has gone") {
  for (const double gain : {0.0, 0.01}) {
    const pulseox_reading reading = next_reading({}, plain_pulse(72, 21).change(20.3, 21, gain));
    CHECK((reading.status & PULSEOX_NO_FINGER) != 0);
    CHECK((!known(reading.pulse_rate) && !known(reading.ratio)));
  }
}

}  // namespace
}  // namespace pulseox::core
