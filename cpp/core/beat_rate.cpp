#include "beat_rate.hpp"

namespace pulseox::core {

float Doubts::odds() const {
  return kOddsBias + kOddsCloseCalls * root(close_calls) + kOddsFaint * root(faint) +
         kOddsHidden * root(hidden) + kOddsDisorder * root(disorder) +
         kOddsOffBeat * root(off_beat) + kOddsSlow * slow;
}

BeatRate count_beats(const BeatTrain& train, const BeatLog& log, Moment now, const FrameRate& rate,
                     float seconds) {
  const float patience = lesser(kOverduePeriods * train.period() + kOverdueSeconds, kMostOverdue);
  if (!log.locked() || rate.seconds(now - log.last_sure()) > patience) return {};
  if (rate.seconds(now - log.run_start()) < kShortestRun) return {};

  // Beats too new to be measured count too, unless those before them were already in doubt.
  const Moment window = now - rate.ticks(seconds);
  const bool all_sure = log.end_sure() == log.total();
  const Moment end = all_sure ? now : log.last_sure() + rate.ticks(kUpstrokesApart);
  Tally sums;
  float most_unrest = 0;
  int i = train.size() - 1;
  while (i > 0 && train[i].at > end) --i;
  for (; i > 0 && train[i - 1].at >= log.run_start(); --i) {
    if (train[i - 1].at < window && sums.beats >= kLeastIntervals) break;
    sums.add(train[i].tally);
    most_unrest = greater(most_unrest, train[i].tally.unrest);
  }
  if (!(sums.seconds > 0)) return {};

  BeatRate result;
  result.rate = kSecondsInMinute * sums.beats / sums.seconds;
  const float disorder = sums.pairs > 0 ? sums.disorder / sums.pairs : kUnknownTiming;
  Doubts doubts{};
  doubts.close_calls = sums.close_calls / sums.beats;
  doubts.faint = sums.faint / sums.beats;
  doubts.hidden = sums.hidden / sums.beats;
  doubts.disorder = disorder * result.rate / kUsualRate;
  doubts.off_beat = disparity(sums.seconds / sums.beats, train.period());
  doubts.slow = ramp(result.rate, kHalvedRateFrom, kHalvedRateTo);
  result.odds = doubts.odds();
  result.irregular = sums.pairs > 1 && (sums.unrest > kIrregularUnrest * sums.pairs ||
                                        most_unrest > kPrematureUnrest);
  return result;
}

}  // namespace pulseox::core
