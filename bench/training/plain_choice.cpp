// Takes the place of cpp/core/rate_choice.cpp while lessons are drawn.
//
// What is shown bears on when the tracker sleeps, and on what it is told next. Here its answers are
// simply believed. So it meets its own mistakes, which the shipped rules would hide from it; and a
// change to those rules does not change what is trained.
#include "rate_choice.hpp"

namespace pulseox::core {
namespace {

constexpr float kBelievedRight = 0.5F;
constexpr float kBelievedNear = 0.8F;

bool believed(const Candidate& candidate) {
  return candidate.right > kBelievedRight && candidate.near > kBelievedNear;
}

}  // namespace

bool RateChoice::needs_spectra(const Signal& signal, const Beats& beats, const Movement& movement) {
  tracker_.note(signal, beats, movement);
  const BeatRate& count = beats.count();
  alone_ = count.plain && !movement.in_doubt();
  proven_ = seconds_shown_ == kProbation && agree(count.rate, last_rate_);
  plain_ = alone_ && beyond_doubt(count) && proven_;
  return !plain_;
}

void RateChoice::follow(const Spectra& spectra, const Signal& signal, const Beats& beats,
                        const Movement& /*movement*/) {
  found_ = tracker_.follow(spectra, signal, beats, last_rate_);
  if (!believed(found_.line)) found_.line = {};
}

void RateChoice::sleep() {
  tracker_.sleep();
  found_ = {};
}

Verdict RateChoice::decide(const Beats& beats, const Movement& /*movement*/) {
  const BeatRate& count = beats.count();
  // As in the shipped rules, the first plain beats are taken on trust.
  const bool first = alone_ && last_rate_ == 0;
  if (first) seconds_shown_ = kProbation;
  const bool by_beats = believed(found_.beats) && found_.beats.right >= found_.line.right;
  const float rate = plain_ || first || by_beats ? count.rate : line();
  seconds_shown_ = first || agree(rate, last_rate_) ? lesser(seconds_shown_ + 1, kProbation) : 0;
  if (!in_range(rate)) return {};
  last_rate_ = rate;
  return {rate, 1, false, true};
}

}  // namespace pulseox::core
