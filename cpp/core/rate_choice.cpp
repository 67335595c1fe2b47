#include "rate_choice.hpp"

namespace pulseox::core {

bool RateChoice::needs_spectra(const Beats& beats, const Movement& movement) {
  line_ = {};
  seconds_seen_ = lesser(seconds_seen_ + 1, kRateMemory);
  if (beyond_doubt(beats.count()) && !movement.in_doubt()) return false;
  return beats.log().locked() || movement.moved() || movement.suspected() || !tracker_.take_rest();
}

void RateChoice::follow(const Spectra& spectra, const Signal& signal, const Beats& beats,
                        const Movement& movement) {
  Hints hints;
  hints.effort = signal.accelerometer().effort();
  // Exercise does change the pulse's size, and a lone pleth may have an automatic gain.
  hints.pulse_power = spectra.two_colours && !movement.felt() ? movement.usual_power() : 0;
  hints.whole = real(seconds_seen_) >= kShortestWindow;
  line_ = tracker_.follow_spectra(spectra, hints);

  // When a fast pulse ends, the line may stay on a harmonic of the slower one that follows.
  const float counted = beats.count().rate;
  const bool one_pulse = beats.count().plain && !movement.felt() && !movement.mixed();
  const float order = one_pulse ? real(nearest(line_.rate / counted)) : 0;
  const bool harmonic = order > 1 && disparity(line_.rate, order * counted) < kAgreement;
  // And when a pulse grows, the line may stay on the skirt of the new one.
  const float* around = spectra.raw.at + nearest(bin_of_rate(line_.rate));
  const bool skirt = one_pulse && greater(around[-kLineBins], around[kLineBins]) > around[0];
  if (line_.trusted && (harmonic || skirt || !still_beating(signal, movement))) {
    line_.trusted = false;
    tracker_.distrust();
  }
}

// A window goes on holding a pulse that stopped a few seconds ago, but the newest seconds do not.
bool RateChoice::still_beating(const Signal& signal, const Movement& movement) const {
  const Colours& colours = signal.colours();
  const float faintest = square(kLeastRms * signal.least_height());
  const bool remembered = movement.usual_power() > 0 && !movement.felt();
  const float usual = remembered ? movement.usual_power() : line_.power;
  const float changes = (colours.change_power(1) + colours.change_power(kWatchSeconds)) / 2;
  const float newest = changes / (change_gain(line_.rate / kSecondsInMinute) + kTiny);
  return line_.power > faintest && newest > greater(kFadedPulse * usual, faintest);
}

Verdict RateChoice::decide(const Signal& signal, const Beats& beats, const Movement& movement) {
  seconds_since_rate_ = lesser(seconds_since_rate_ + 1, kRateMemory + 1);
  if (movement.ambiguous()) return {};
  const float before = seconds_since_rate_ <= kRateMemory ? last_rate_ : 0;
  const Verdict verdict = judge(beats.count(), line_, {movement.felt(), movement.moved(), before});
  if (known(verdict.rate)) {
    last_rate_ = verdict.rate;
    seconds_since_rate_ = 0;
  }
  if (verdict.by_beats && beyond_doubt(beats.count()) && !movement.suspected() &&
      !movement.moved()) {
    const float effort = signal.accelerometer().effort();
    tracker_.know(verdict.rate, signal.colours().power(kColourSeconds), effort);
  }
  return verdict;
}

}  // namespace pulseox::core
