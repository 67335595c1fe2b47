#include "ratio_choice.hpp"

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
  const Line& line = evidence.line;
  if (evidence.movement.ambiguous()) return;
  Sources sources;
  if (line.trusted && !line.at_steps) {
    const float still_for = seconds_in(evidence.signal.now() - evidence.movement.last_moved());
    sources = separation_.separate(evidence.harmonics, still_for < kWindowSeconds);
  }
  const unsigned marks = evidence.signal.marks_within(kWindowSeconds);
  if (!agree(evidence.rate, line.rate) || (marks & (kClipped | kOneColour)) != 0) return;
  blood.ratio = sources.ratio;
  blood.height = kHeightOverRms * (sources.size > 0 ? sources.size : root(line.power));
}

void RatioChoice::from_beats(const Evidence& evidence, const Settings& settings, Blood& blood) {
  const Signal& signal = evidence.signal;
  const BeatLog& log = evidence.beats.log();
  const BeatRate& beats = evidence.beats.count();
  // Beats that are too irregular to count with confidence still give R.
  const bool has_rate = known(evidence.rate);
  const bool uneven = in_range(beats.rate) && beats.rate > kSlowestLine;
  if (has_rate ? !agree(beats.rate, evidence.rate) : !uneven) return;
  blood.uncounted = !has_rate;
  if (known(signal.light())) blood.height = log.height();
  if (!signal.paired()) return;

  const float most = settings.averaging_or(kLongestRatioSeconds);
  const Moment still_since = evidence.movement.last_moved() - ticks_in(kWatchSeconds);
  const Ratio ratio =
      ratio_of_beats(log, greater(still_since, log.run_start()),
                     lesser(most, kShortestRatioSeconds), lesser(most, kLongestRatioSeconds));
  if (ratio.no_red) blood.fault = PULSEOX_NO_RED;
  noisy_ = !known(ratio.value) || ratio.error > kNoisyError;
  const float age = seconds_in(log.last_sure() - ratio.newest);
  if (!known(ratio.value) || age > kOverduePeriods * kSecondsInMinute / beats.rate) return;
  if (noisy_ && !beyond_doubt(beats)) return;
  // Noise has a part in where each beat is found, which biases the beats' R a little. The spectra's
  // has no bias but more scatter, so their mean is better than either.
  if (noisy_ && known(blood.ratio)) {
    blood.ratio = (blood.ratio + ratio.value) / 2;
    return;
  }
  blood.ratio = ratio.value;
  separation_.know(ratio.value, signal.colours().power(kColourSeconds));
}

}  // namespace pulseox::core
