#include "beat_rate.hpp"

namespace pulseox::core {

float Doubts::odds() const {
  // An uneven rhythm is a reason to doubt only while some upstroke is in doubt.
  const float uneven =
      kOddsHidden * root(hidden) + kOddsDisorder * root(disorder) + kOddsOffBeat * root(off_beat);
  const float clear = ramp(root(close_calls + weak + faint), kMurkyBeats, kClearBeats) *
                      ramp(shortest, kUnfilledHeart, kFilledHeart);
  const float plain =
      kOddsBias + kOddsCloseCalls * root(close_calls) + kOddsFaint * root(faint) + kOddsSlow * slow;
  return greater(
      plain + uneven,
      lesser(plain + uneven - kClearCredit * clear * (uneven + greater(kOddsSlow * slow, uneven)),
             kMostUnevenOdds));
}

BeatRate count_beats(const BeatTrain& train, const BeatLog& log, Moment now, float seconds) {
  const float patience = lesser(kOverduePeriods * train.period() + kOverdueSeconds, kMostOverdue);
  if (!log.locked() || seconds_in(now - log.last_sure()) > patience) return {};
  if (seconds_in(now - log.run_start()) < kShortestRun) return {};

  // Beats too new to be measured count too, unless those before them were already in doubt.
  const Moment window = now - ticks_in(seconds);
  const bool all_sure = log.end_sure() == log.total();
  const Moment end = all_sure ? now : log.last_sure() + ticks_in(kUpstrokesApart);
  Tally sums;
  float most_unrest = 0;
  float shortest = kHuge;
  int i = train.size() - 1;
  while (i > 0 && train[i].at > end) --i;
  for (; i > 0 && train[i - 1].at >= log.run_start(); --i) {
    if (train[i - 1].at < window && sums.beats >= kLeastIntervals) break;
    sums.add(train[i].tally);
    if (train[i].tally.seconds > 0) shortest = lesser(shortest, train[i].tally.seconds);
    most_unrest = greater(most_unrest, train[i].tally.unrest);
  }
  if (!(sums.seconds > 0)) return {};

  BeatRate result;
  result.rate = kSecondsInMinute * sums.beats / sums.seconds;
  const float disorder = sums.pairs > 0 ? sums.disorder / sums.pairs : kUnknownTiming;
  Doubts doubts{};
  doubts.close_calls = sums.close_calls / sums.beats;
  doubts.faint = sums.faint / sums.beats;
  doubts.shortest = shortest;
  doubts.weak = sums.weak / sums.beats;
  doubts.hidden = sums.hidden / sums.beats;
  doubts.disorder = disorder * result.rate / kUsualRate;
  doubts.off_beat = disparity(sums.seconds / sums.beats, train.period());
  doubts.slow = ramp(result.rate, kHalvedRateFrom, kHalvedRateTo);
  result.odds = doubts.odds();
  result.plain = result.odds - kOddsSlow * doubts.slow > kPlainOdds;
  result.clockwork = disorder < kClockwork || sums.pairs == 0;
  result.irregular = sums.pairs > 1 && (sums.unrest > kIrregularUnrest * sums.pairs ||
                                        most_unrest > kPrematureUnrest);
  return result;
}

}  // namespace pulseox::core
