#include "tracker.hpp"

#include "clues.hpp"

namespace pulseox::core {
namespace {

using Belief = float[kRateBins];

// bpm. Bins blur a belief, so it is summed this much further. With that, of the simulated readings
// near a quality of 0.9, about nine in ten are right.
constexpr float kBinBlur = 1.5F;

// The chance that the pulse is in each bin. What is missing from 1 is the chance that there is
// none.
void believe(const int16_t (&odds)[kRateBins], Belief& belief) {
  int best = 0;
  for (const int16_t value : odds) best = greater<int>(best, value);
  for (int i = 0; i < kRateBins; ++i) belief[i] = exponential(real(odds[i] - best) / kOddsUnit);
  const float scale = 1 / (total<kRateBins>(belief) + exponential(real(-best) / kOddsUnit));
  for (float& chance : belief) chance *= scale;
}

// The network shares a rate between the two bins around it, so the edge of a range is a bin wide.
float chance_within(const Belief& belief, float rate, float reach) {
  float within[kRateBins];
  for (int i = 0; i < kRateBins; ++i) {
    const float off = magnitude(rate_of_bin(real(i)) - rate);
    within[i] = ramp(off, reach + kBinWidth / 2, reach - kBinWidth / 2);
  }
  return dot<kRateBins>(belief, within);
}

float chance_near(const Belief& belief, float rate) {
  return chance_within(belief, rate, greater(kNearShare * rate, kRightReach));
}

Candidate likeliest_line(const Belief& belief) {
  // The two neighbours that hold the most, and then the mean around them.
  float pairs[kRateBins - 1];
  for (int i = 0; i < kRateBins - 1; ++i) pairs[i] = belief[i] + belief[i + 1];
  const int top = highest(pairs, kRateBins - 1);
  float weight = kTiny;
  float moment = 0;
  for (int i = greater(top - 1, 0); i <= lesser(top + 2, kRateBins - 1); ++i) {
    weight += belief[i];
    moment += belief[i] * real(i);
  }
  const float rate = rate_of_bin(moment / weight);
  const float near = chance_near(belief, rate);
  return {rate, lesser(chance_within(belief, rate, kRightReach + kBinBlur), 1.0F), near};
}

}  // namespace

Candidates candidates_in(const Answers& answers, float counted, float shown) {
  Belief belief;
  believe(answers.line, belief);
  Candidates found;
  found.line = likeliest_line(belief);
  found.pulse = total<kRateBins>(belief);
  found.moved_on = found.pulse - chance_near(belief, shown);
  if (!in_range(counted)) return found;
  found.beats = {counted, chance(real(answers.beats_right) / kOddsUnit),
                 chance(real(answers.beats_near) / kOddsUnit)};
  return found;
}

Candidates Tracker::follow(const Spectra& spectra, const Signal& signal, const Beats& beats,
                           float shown) {
  if (!awake_) network_.forget();
  awake_ = true;
  history_.follow_lines(spectra);
  const Clues clues(spectra, signal, beats, history_);
  const auto clues_of = [&](int first, Network::GroupClues& out) { clues.of_group(first, out); };
  Answers answers;
  const float counted = beats.count().rate;
  const int bin = nearest(bounded(bin_of_rate(counted), 0.0F, real(kRateBins - 1)));
  network_.step(clues.overall(), clues_of, bin, answers);
  return candidates_in(answers, counted, shown);
}

}  // namespace pulseox::core
