#include "ratio_choice.hpp"

#include "line_ratio.hpp"

namespace pulseox::core {

Blood RatioChoice::choose(const Evidence& evidence, const Settings& settings) {
  const Signal& signal = evidence.signal;
  Blood blood;
  blood.fault = signal.front_end().pair_fault();
  separation_.wait();
  noisy_ = false;
  if (evidence.harmonics.measured()) from_spectra(evidence, blood);
  if (!evidence.movement.moved()) from_beats(evidence, settings, blood);

  blood.withheld = offset_watch_.withholds(signal, evidence.beats.log(), blood.ratio);
  if (blood.withheld) blood.ratio = kNone;
  if (offset_watch_.faulty() && blood.fault == 0) blood.fault = PULSEOX_OFFSET_STEP;
  // R has some seconds behind it already.
  const int more_seconds = nearest(settings.averaging) - nearest(kShortestRatioSeconds);
  blood.ratio = averager_.add(blood.ratio, 1 + more_seconds);
  return blood;
}

void RatioChoice::from_spectra(const Evidence& evidence, Blood& blood) {
  const float line = evidence.line;
  if (!known(line)) return;
  Sources sources;
  if (!evidence.spectra->at_steps(line)) {
    const float still_for = seconds_in(evidence.signal.now() - evidence.movement.last_moved());
    const Estimate lines = ratio_of_lines(*evidence.spectra, line);
    sources = separation_.separate(evidence.harmonics, lines, still_for < kWindowSeconds);
  }
  const unsigned marks = evidence.signal.marks_within(kWindowSeconds);
  if (!agree(evidence.verdict.rate, line) || (marks & (kClipped | kOneColour)) != 0) return;
  const float power = evidence.spectra->ir_ir.line(bin_at(line));
  blood.ratio = sources.ratio;
  blood.variance = sources.variance;
  blood.height = kHeightOverRms * (sources.size > 0 ? sources.size : root(power));
}

void RatioChoice::from_beats(const Evidence& evidence, const Settings& settings, Blood& blood) {
  const Signal& signal = evidence.signal;
  const BeatLog& log = evidence.beats.log();
  const BeatRate& beats = evidence.beats.count();
  // Beats that are too irregular to count with confidence still give R.
  const bool has_rate = known(evidence.verdict.rate);
  const bool uneven = evidence.verdict.pulse && in_range(beats.rate) && beats.rate > kSlowestLine;
  if (has_rate ? !agree(beats.rate, evidence.verdict.rate) : !uneven) return;
  blood.uncounted = !has_rate;
  if (known(signal.light())) blood.height = log.height();
  if (!signal.paired()) return;

  const float most = settings.averaging_or(kLongestRatioSeconds);
  const Moment still_since = evidence.movement.last_moved() - ticks_in(kWatchSeconds);
  const Ratio ratio =
      ratio_of_beats(log, greater(still_since, log.run_start()),
                     lesser(most, kShortestRatioSeconds), lesser(most, kLongestRatioSeconds));
  if (ratio.no_red) blood.fault = PULSEOX_NO_RED;
  // A tremor moves each upstroke to where it rises too, which biases R and adds no scatter.
  const bool mixed = signal.unshared(kColourSeconds) > kBiasingShare;
  noisy_ = !known(ratio.value) || ratio.error > kNoisyError || mixed;
  const float age = seconds_in(log.last_sure() - ratio.newest);
  if (!known(ratio.value) || age > kOverduePeriods * kSecondsInMinute / beats.rate) return;
  if (noisy_ && !beyond_doubt(beats)) return;
  // Noise has a part in where each beat is found, which biases the beats' R a little. The spectra's
  // has no bias, so it has at least half the say, and more if it is much the surer.
  if ((noisy_ || ratio.error > kWantedError) && known(blood.ratio)) {
    const float bias = blood.variance < square(kWantedError) ? ratio.value - blood.ratio : 0;
    const float say = blood.variance / (blood.variance + square(ratio.error) + square(bias));
    follow(blood.ratio, ratio.value, noisy_ ? lesser(say, 0.5F) : say);
    return;
  }
  if (mixed && ratio.error < kWantedError) return;
  blood.ratio = ratio.value;
  separation_.know(ratio.value, signal.colours().power(kColourSeconds));
}

}  // namespace pulseox::core
