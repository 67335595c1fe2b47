#include "beat_rate.hpp"

namespace pulseox::core {
namespace {

// Sums over the intervals in the window.
struct Tally {
  float seconds = 0;
  float beats = 0;
  float hidden = 0;
  float unrest = 0;
  float most_unrest = 0;
  float last = 0;
  int pairs = 0;

  void add(float interval, float period) {
    // A beat that ejects too little blood makes no pulse, but it is a beat.
    const float periods = interval / period;
    seconds += interval;
    beats += periods > kPause ? real(greater(2, nearest(periods))) : 1;
    hidden += ramp(periods, kLongInterval, 2 * kPause - kLongInterval);
    if (last > 0) {
      const float change = disparity(interval, last);
      unrest += lesser(change, kOddestInterval);
      most_unrest = greater(most_unrest, change);
      ++pairs;
    }
    last = interval;
  }

  float mean_unrest() const { return pairs > 0 ? unrest / real(pairs) : kUnknownTiming; }
};

Tally tally(const BeatTrain& train, const Trace& trace, const FrameRate& rate, Moment start,
            Moment window, Moment end) {
  Tally sums;
  for (int i = train.size() - 1; i > 0 && train[i - 1].at >= start; --i) {
    const Moment from = train[i - 1].at;
    const Moment to = train[i].at;
    if (to > end) continue;
    if (from < window && sums.beats >= kLeastIntervals) break;
    const bool broken = (trace.marks(from / kTicksInFrame, to / kTicksInFrame) & kBroken) != 0;
    if (broken) {
      sums.last = 0;
    } else {
      sums.add(rate.seconds(to - from), train.period());
    }
  }
  return sums;
}

float mean_height(const BeatLog& log, Moment window) {
  float heights = 0;
  int count = 0;
  const int64_t in_run = log.total() - log.first_sure() - 1;
  for (; count < log.size() && count < in_run; ++count) {
    const Beat& beat = log.back(count);
    if (beat.at < window && count > 0) break;
    heights += beat.height;
  }
  return heights / real(greater(count, 1));
}

}  // namespace

float Doubts::odds() const {
  return kOddsBias + kOddsCloseCalls * root(close_calls) + kOddsFaint * root(faint) +
         kOddsHidden * root(hidden) + kOddsUnrest * root(unrest) +
         kOddsMostUnrest * root(most_unrest) + kOddsOffBeat * root(off_beat) + kOddsSlow * slow +
         kOddsUnseen * unseen;
}

BeatRate count_beats(const BeatTrain& train, const BeatLog& log, const Trace& trace,
                     const FrameRate& rate, float seconds) {
  const float patience = lesser(kOverduePeriods * train.period() + kOverdueSeconds, kMostOverdue);
  if (!log.locked() || rate.seconds(trace.now() - log.last_sure()) > patience) return {};

  // Beats too new to be measured count too, unless those before them were already in doubt.
  const Moment window = trace.now() - rate.ticks(seconds);
  const Moment end =
      log.end_sure() == log.total() ? trace.now() : log.last_sure() + rate.ticks(kUpstrokesApart);
  const Tally sums = tally(train, trace, rate, log.run_start(), window, end);
  if (!(sums.seconds > 0)) return {};

  BeatRate result;
  result.rate = kSecondsInMinute * sums.beats / sums.seconds;
  result.height = mean_height(log, window);
  const Moment since = greater(window, log.run_start());
  Doubts doubts{};
  doubts.close_calls = train.close_calls(since) / sums.beats;
  doubts.faint = train.left_out(since) / sums.beats;
  doubts.hidden = sums.hidden / sums.beats;
  doubts.unrest = sums.mean_unrest() * result.rate / kUsualRate;
  doubts.most_unrest = sums.most_unrest;
  doubts.off_beat = disparity(sums.seconds / sums.beats, train.period());
  doubts.slow = ramp(result.rate, kHalvedRateFrom, kHalvedRateTo);
  doubts.unseen = ramp(sums.seconds + train.period(), seconds, 0);
  result.odds = doubts.odds();
  result.irregular = sums.pairs > 1 &&
                     (sums.mean_unrest() > kIrregularUnrest || sums.most_unrest > kPrematureUnrest);
  return result;
}

}  // namespace pulseox::core
