#include "beat_train.hpp"

namespace pulseox::core {

void BeatTrain::update(const Upstrokes& upstrokes, const Trace& trace, bool plain) {
  if (plain && go_on(upstrokes, trace)) return;
  const BeatChoice choice(upstrokes);
  size_ = 0;
  rhythm_ = choice.rhythm();
  append(choice, upstrokes, 0, trace);
}

// Adds the new beats, and returns whether they are as plain as those before.
bool BeatTrain::go_on(const Upstrokes& upstrokes, const Trace& trace) {
  if (size_ == 0 || rhythm_.dicrotic == 0) return false;
  const Moment newest = links_[size_ - 1].at;
  int beat = upstrokes.size() - 1;
  while (beat >= 0 && upstrokes[beat].at > newest) --beat;
  if (beat < 0 || upstrokes[beat].at != newest) return false;

  // The rhythm that is remembered must not explain away what looks like a beat.
  const BeatChoice choice(upstrokes, beat, rhythm_);
  for (int i = beat + 1; i < upstrokes.size(); ++i) {
    if (choice.margin(i) <= 1 && choice.own_margin(i) > kPlainMargin) return false;
  }
  append(choice, upstrokes, beat + 1, trace);
  for (int i = size_ - 1; links_[i].at > newest; --i) {
    const Tally& tally = links_[i].tally;
    if (tally.pairs == 0 || tally.unrest > kPrematureUnrest || tally.close_calls > 0) return false;
    follow(rhythm_.period, tally.seconds, kAverageGain);
  }
  return true;
}

void BeatTrain::append(const BeatChoice& choice, const Upstrokes& upstrokes, int first,
                       const Trace& trace) {
  Tally tally;
  float left_out = 0;
  for (int i = first; i < upstrokes.size(); ++i) {
    const float margin = choice.margin(i);
    tally.close_calls += ramp(disparity(margin, 1), kClearMargin, 0);
    if (margin <= 1) {
      tally.faint += square(margin);
      left_out = greater(left_out, choice.own_margin(i));
      continue;
    }
    tally.weak = ramp(choice.size(i), kWeakBeatFrom, kFaintBeat);
    if (size_ == kMostLinks) {
      // Room for several at once, so that this is seldom needed.
      size_ -= kLanes;
      for (int k = 0; k < size_; ++k) links_[k] = links_[k + kLanes];
    }
    Link link{upstrokes[i].at, tally};
    const Detail detail{upstrokes[i].strength, left_out};
    measure_interval(link, detail, trace);
    strength_before_ = size_ > 0 ? last_.strength : detail.strength;
    last_ = detail;
    links_[size_++] = link;
    tally = {};
    left_out = 0;
  }
}

// Whether a pause is the heart's own. A beat that ejected little blood leaves a trace in it, and
// movement that hides a beat also changes the size of those around it.
bool BeatTrain::dropped_before(const Detail& next) const {
  const float change = greater(disparity(strength_before_, last_.strength),
                               disparity(last_.strength, next.strength));
  const bool traced = next.left_out > last_.left_out + kTraceOfBeat;
  return change < kSteadyStrength && !traced;
}

void BeatTrain::measure_interval(Link& link, const Detail& detail, const Trace& trace) const {
  if (size_ == 0) return;
  const Link& last = links_[size_ - 1];
  if ((trace.marks(last.at / kTicksInFrame, link.at / kTicksInFrame) & kBroken) != 0) return;
  Tally& tally = link.tally;
  tally.seconds = seconds_in(link.at - last.at);
  const float periods = tally.seconds / (rhythm_.period + kTiny);
  const bool hides = periods > kPause + 2 * rhythm_.unrest && !dropped_before(detail);
  tally.beats = hides ? real(greater(2, nearest(lesser(periods, real(kMostLinks))))) : 1;
  tally.hidden = ramp(periods, kLongInterval, 2 * kPause - kLongInterval);
  if (!(last.tally.seconds > 0)) return;
  tally.pairs = 1;
  tally.unrest = lesser(disparity(tally.seconds, last.tally.seconds), kOddestInterval);
  tally.disorder = lesser(tally.unrest, disparity(tally.seconds, links_[size_ - 2].tally.seconds));
}

}  // namespace pulseox::core
