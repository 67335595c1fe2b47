#include "rate_choice.hpp"

#include "impostors.hpp"

namespace pulseox::core {

bool RateChoice::needs_spectra(const Signal& signal, const Beats& beats, const Movement& movement) {
  tracker_.note(signal, beats, movement);
  const BeatRate& count = beats.count();
  alone_ = count.plain && !movement.in_doubt();
  if (alone_ && last_rate_ == 0 && !like_a_lamp(signal, beats)) {
    last_rate_ = count.rate;
    seconds_shown_ = kProbation;
  }
  // When a pulse stops, a machine may go on making plain beats. So beats that do not go on from the
  // pulse before must be borne out by the tracker for a while.
  proven_ = seconds_shown_ == kProbation && agree(count.rate, last_rate_);
  // A pulse outside the range would show in the spectra at half its rate.
  plain_ = alone_ && beyond_doubt(count) && (proven_ || !in_range(count.rate));
  return !plain_;
}

void RateChoice::follow(const Spectra& spectra, const Signal& signal, const Beats& beats,
                        const Movement& movement) {
  const float line_before = line();
  found_ = tracker_.follow(spectra, signal, beats, last_rate_);
  // The network's answers are separate ones, but no count is near a pulse that is not there.
  found_.beats.near = lesser(found_.beats.near, found_.pulse);
  // Some pulses are as round as a lamp's wave, so the network cannot be trusted to refuse it. But
  // every fast one is, and there it must be.
  const BeatRate& count = beats.count();
  if (last_rate_ == 0 && count.rate < kSmoothPulse && like_a_lamp(signal, beats)) found_ = {};
  keep_to_the_line(movement);
  const bool believed = unbroken_ || credible(found_.line);
  if (!believed || !is_there(spectra, signal) || has_faded(spectra)) found_.line = {};
  if (count.plain) weigh_against_plain_beats(spectra, count, movement);
  unbroken_ = unbroken_ && known(line());
  // A still signal's pulse does not come and go. A harmonic of something slower may.
  const bool seen_before = agree(line(), line_before) || agree(line(), last_rate_);
  lasted_ = seen_before || movement.moved() || found_.line.near > kNearAtOnce;
  suspect_ = !proven_ && may_be_a_machine(signal, beats, movement);
}

// The line that was shown is followed even while it is too unsure to show. Otherwise another rhythm
// would seem to be alone, and be learnt as the pulse.
void RateChoice::keep_to_the_line(const Movement& movement) {
  Candidate& line = found_.line;
  const bool same = goes_on(line.rate);
  // A faint pulse looks much like a lamp, but no lamp takes over quietly at the pulse's own rate.
  if (same && !movement.suspected() && found_.pulse > kLeastRight) {
    line.near /= found_.pulse;
    line.right = lesser(line.right / found_.pulse, 1.0F);
  }
  unbroken_ = same && line.near > kLeastFollowed;
}

// After a faster pulse, memory may stay on a harmonic of the next. But it may choose between two
// rhythms that are both there.
void RateChoice::weigh_against_plain_beats(const Spectra& spectra, const BeatRate& count,
                                           const Movement& movement) {
  if (!known(line()) || agree(line(), count.rate)) return;
  const bool harmonic = agree(line(), real(nearest(line() / count.rate)) * count.rate);
  const float power = spectra.guide().line(bin_at(line()));
  const bool faint = power < kSecondRhythm * total<kBins>(spectra.guide().at);
  if (harmonic && !movement.second_source()) found_.line = {};
  alone_ = alone_ && (harmonic || faint || count.irregular);
}

void RateChoice::sleep() {
  tracker_.sleep();
  found_ = {};
  suspect_ = false;
  unbroken_ = false;
  line_power_ = 0;
}

// Whether a rate is that of the pulse that was last shown, which has not been lost since.
bool RateChoice::goes_on(float rate) const {
  return (seconds_shown_ > 0 || unbroken_) && agree(rate, last_rate_);
}

// A missing reading costs far less than a gross one, and most gross ones begin with a leap.
bool RateChoice::credible(const Candidate& candidate) const {
  return candidate.right > kLeastRight &&
         candidate.near > (goes_on(candidate.rate) ? kLeastNear : kLeastNearAtFirst);
}

bool RateChoice::is_there(const Spectra& spectra, const Signal& signal) const {
  // The network knows no absolute size, so a trace of hum could be a line to it.
  const float power = spectra.raw().line(bin_at(line()));
  // And in a window that is not yet full, a harmonic can pass for the line.
  const float seconds = real(tracker_.history().seconds);
  const float period = kSecondsInMinute / line();
  return power > square(kLeastRms * signal.least_height()) &&
         seconds > lesser(kShortestWindow + period, kPeriodsInWindow * period);
}

// Memory may not keep a line that has gone. Its size is learnt downward more readily than upward,
// since movement only adds to it.
bool RateChoice::has_faded(const Spectra& spectra) {
  const float power = spectra.guide().line(bin_at(line()));
  const float usual = line_power_ > 0 ? line_power_ : power;
  line_power_ = usual + kLineGain * (lesser(power, 2 * usual) - usual);
  return power < kFadedLine * usual;
}

bool RateChoice::may_be_a_machine(const Signal& signal, const Beats& beats,
                                  const Movement& movement) const {
  // A ventilator shows only once a pulse has stopped.
  if (last_rate_ > 0 && like_a_ventilator(beats.count())) return true;
  // A tremor showed as movement for as long as there was a pulse beside it.
  const bool moved_lately = seconds_in(signal.now() - movement.last_moved()) < kProbation;
  if ((suspect_ || moved_lately) && like_a_tremor(signal, beats)) return true;
  return like_a_lamp(signal, beats);
}

Candidate RateChoice::choose(const BeatRate& count, const Movement& movement) const {
  const Candidate line = lasted_ && credible(found_.line) ? found_.line : Candidate{};
  const float by_itself = chance(count.odds - kOverconfidence);
  if (plain_) return in_range(count.rate) ? Candidate{count.rate, by_itself} : Candidate{};
  // It takes a window and more to tell which of two rhythms is the pulse.
  if (movement.moved() && tracker_.history().seconds < kProbation) return {};

  // Where nothing moves, what the beats say of themselves has half the say. The signal outranks the
  // tracker's memory, so they stand if they are alone or clear; as do the first, which no memory
  // bears on.
  Candidate beats = found_.beats;
  if (known(beats.rate) && !movement.in_doubt() && !suspect_) {
    beats.right = greater(beats.right, (by_itself + beats.right) / 2);
    beats.near = greater(beats.near, (by_itself + beats.near) / 2);
    const bool clear =
        by_itself > kLeastNearAtFirst && count.irregular && found_.pulse > kLeastRight;
    const bool first = last_rate_ == 0 && by_itself > kLeastRight && !known(line.rate);
    if (alone_ || clear || first) return {beats.rate, greater(beats.right, kLeastRight)};
    // Pairs, runs and pauses put lines at other rates than the beats' mean.
    if (count.irregular && by_itself > kLeastRight && !agree(line.rate, beats.rate)) {
      return credible(beats) ? beats : Candidate{};
    }
  }
  // In movement the count leaps about, and by chance may suit the network for a second.
  const bool borne_out = agree(beats.rate, last_rate_) || agree(beats.rate, found_.line.rate);
  if (!credible(beats) || (movement.moved() && !borne_out)) return line;
  // Where both say the same, the beats give the exact mean.
  if (magnitude(beats.rate - line.rate) < kSameRate) beats.right = greater(beats.right, line.right);
  return beats.right >= line.right ? beats : line;
}

// A rate is held only while it would still be near enough to show, or the beats bear it out. But
// unless something has moved, a tracker that has only just woken knows less than plain beats did.
bool RateChoice::is_stale(const BeatRate& count, const Movement& movement) const {
  const bool knows_better = movement.moved() || tracker_.history().rest_age > kProbation;
  return knows_better && found_.moved_on > 1 - kLeastNear && !agree(count.rate, last_rate_);
}

Verdict RateChoice::decide(const Beats& beats, const Movement& movement) {
  const BeatRate& count = beats.count();
  const Candidate chosen = choose(count, movement);
  seconds_shown_ = agree(chosen.rate, last_rate_) ? lesser(seconds_shown_ + 1, kProbation) : 0;
  if (!known(chosen.rate)) {
    const bool pulse = found_.pulse > kLeastNear;
    return {kNone, 0, false, pulse, pulse && is_stale(count, movement)};
  }
  last_rate_ = chosen.rate;
  const bool irregular = count.irregular && in_range(count.rate) && !movement.moved();
  return {chosen.rate, chosen.right, irregular, true};
}

}  // namespace pulseox::core
