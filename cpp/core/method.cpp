#include "method.hpp"

namespace pulseox::core {

pulseox_reading Method::read() {
  presence_.update(signal_);
  if (presence_.may_have_changed()) {
    person_.forget();
    signal_.erase_past();
  }
  Beats& beats = person_.beats;
  Movement& movement = person_.movement;
  if (movement.steady()) signal_.learn_lag();
  movement.watch(signal_);
  beats.follow(signal_, settings_, movement.suspected(), shape_);

  Findings found;
  found.blood.fault = signal_.front_end().pair_fault();
  if (presence_.interrupted()) {
    person_.rate.sleep();
  } else {
    measure(found);
  }
  beats.confirm(found.verdict.rate, found.moved);
  if (person_.breathing) {
    while (const Beat* beat = beats.next_for_breathing()) person_.breathing->add(*beat);
    found.breaths = person_.breathing->rate(signal_.now());
  }
  found.promising = beats.log().promising() && !found.moved;
  found.restless = !known(found.verdict.rate) && movement.restless(signal_);
  return person_.reporter.report(found, signal_, presence_, settings_.hold);
}

void Method::measure(Findings& found) {
  Beats& beats = person_.beats;
  Movement& movement = person_.movement;
  RateChoice& rate = person_.rate;
  Harmonics harmonics;
  const Spectra* spectra = nullptr;
  if (rate.needs_spectra(signal_, beats, movement) || person_.ratio.needs_spectra()) {
    spectra = &spectra_.analyse(signal_);
    rate.follow(*spectra, signal_, beats, movement);
    harmonics.split(*spectra, rate.likeliest(beats));
  } else {
    rate.sleep();
  }
  movement.decide(signal_, beats, rate.line(), harmonics);
  if (movement.has_just_ended()) beats.forget_movement(signal_.now());
  found.moved = movement.moved();
  found.verdict = rate.decide(beats, movement);
  if (known(found.verdict.rate)) {
    movement.saw_pulse(signal_);
    presence_.saw_pulse(signal_);
  }
  found.blood = person_.ratio.choose(
      {signal_, beats, movement, rate.line(), spectra, harmonics, found.verdict}, settings_);
}

}  // namespace pulseox::core
