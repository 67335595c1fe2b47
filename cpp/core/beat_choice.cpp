#include "beat_choice.hpp"

#include "dicrotic.hpp"

namespace pulseox::core {

BeatChoice::BeatChoice(const Upstrokes& upstrokes) : upstrokes_(upstrokes) {
  rhythm_.dicrotic = dicrotic_share(upstrokes);
  rhythm_.slow_period = slow_period(upstrokes);
  set_times(0);
  set_bars();
  choose_by_strength(-1);
  if (find_rhythm() > kBeatsForRhythm) choose_by_rhythm(-1);
}

BeatChoice::BeatChoice(const Upstrokes& upstrokes, int beat, Rhythm rhythm)
    : upstrokes_(upstrokes), rhythm_(rhythm) {
  set_times(beat);
  const Moment since = upstrokes.horizon() - ticks_in(kNeighbourSeconds);
  float strongest = 0;
  for (int i = upstrokes.size() - 1; i >= 0 && upstrokes[i].at > since; --i) {
    strongest = greater(strongest, upstrokes[i].strength);
  }
  for (int i = beat + 1; i < upstrokes.size(); ++i) set_bar(i, strongest);
  choose_by_strength(beat);
  choose_by_rhythm(beat);
}

void BeatChoice::set_times(int first) {
  for (int i = first; i < upstrokes_.size(); ++i) {
    time_[i] = seconds_in(upstrokes_[i].at - upstrokes_.horizon());
  }
}

// An upstroke is compared with the strongest before it and the strongest after it, and the weaker
// of those counts. So a knock, or a change of size, does not hide the beats beside it.
void BeatChoice::set_bars() {
  const int count = upstrokes_.size();
  if (count == 0) return;
  constexpr int kSlots = kLongestAveraging + 2 * kNeighbourSeconds;
  const auto age = [&](int i) { return bounded(static_cast<int>(-time_[i]), 0, kSlots - 1); };
  float strongest[kSlots + kNeighbourSeconds] = {};
  for (int i = 0; i < count; ++i) {
    strongest[age(i)] = greater(strongest[age(i)], upstrokes_[i].strength);
  }
  // From now on a slot holds the strongest of the seconds that start with it.
  const int last_whole = greater(age(0) + 1 - kNeighbourSeconds, 0);
  for (int slot = 0; slot <= last_whole; ++slot) {
    for (int k = 1; k < kNeighbourSeconds; ++k) {
      strongest[slot] = greater(strongest[slot], strongest[slot + k]);
    }
  }
  for (int i = 0; i < count; ++i) {
    const float before = strongest[lesser(age(i), last_whole)];
    const float after = strongest[greater(age(i) + 1 - kNeighbourSeconds, 0)];
    set_bar(i, lesser(before, after));
  }
}

void BeatChoice::set_bar(int i, float neighbours) {
  own_bar_[i] = faint_share_ * neighbours + kTiny;
  const bool leads_in = i + 1 < upstrokes_.size() && time_[i + 1] - time_[i] < kLeadInSeconds;
  if (leads_in) own_bar_[i] = greater(own_bar_[i], kLeadInShare * upstrokes_[i + 1].strength);
}

float BeatChoice::margin_after(int i, int last_beat) const {
  const float strength = upstrokes_[i].strength;
  // The oldest may be the dicrotic wave of a beat that is already forgotten.
  if (last_beat < 0)
    return strength /
           (own_bar_[i] * bounded(rhythm_.dicrotic, faint_share_, kDicroticShare) / faint_share_);
  const float since = time_[i] - time_[last_beat];
  if (since > kLatestDicrotic * kDicroticEnd) return strength / own_bar_[i];
  const Upstroke& beat = upstrokes_[last_beat];
  if (is_slow_wave(upstrokes_[i], since, rhythm_.slow_period)) {
    return strength / greater(own_bar_[i], kSlowWave * beat.strength);
  }
  // The dicrotic wave comes later after a slow rise, and it rises more slowly than its beat.
  const float slowness =
      greater(beat.width / kUsualUpstrokeWidth, upstrokes_[i].width / beat.width);
  const float stretch = bounded(slowness, 1.0F, kLatestDicrotic);
  const float dicrotic = ramp(since, stretch * kDicroticEnd, stretch * kDicroticFade);
  // A low one can come later still.
  const float late = kLateDicrotic * ramp(since, kLateDicroticEnd, kDicroticEnd);
  return strength /
         greater(own_bar_[i], rhythm_.dicrotic * greater(dicrotic, late) * beat.strength);
}

void BeatChoice::choose_by_strength(int last_beat) {
  for (int i = last_beat + 1; i < upstrokes_.size(); ++i) {
    margin_[i] = margin_after(i, last_beat);
    own_margin_[i] = margin_[i];
    if (margin_[i] > 1) last_beat = i;
  }
}

// Returns the number of beats that it stands on. Intervals are taken two at a time, since an early
// beat and its pause make two usual ones.
int BeatChoice::find_rhythm() {
  constexpr int kMostTimes = kRhythmIntervals + 2;
  float time[kMostTimes];  // the newest first
  int beats = 0;
  for (int i = upstrokes_.size() - 1; i >= 0 && beats < kMostTimes; --i) {
    if (margin_[i] > 1) time[beats++] = time_[i];
  }
  if (beats < 2) return beats;
  const int step = beats > 2 ? 2 : 1;
  const int count = beats - step;
  float values[kRhythmIntervals];
  for (int age = 0; age < count; ++age) values[age] = (time[age] - time[age + step]) / real(step);
  rhythm_.period = median(values, count);
  for (int age = 0; age < count; ++age) {
    values[age] = disparity(time[age] - time[age + 1], rhythm_.period);
  }
  rhythm_.unrest = median(values, count);
  return beats;
}

float BeatChoice::oddness(float interval) const {
  return square(lesser(disparity(interval, rhythm_.period), kOddestInterval));
}

// Whether an upstroke that has only just passed may yet be an earlier one's dicrotic wave.
bool BeatChoice::may_be_wave_of(int beat, int i) const {
  return margin_[i] < 1 + kClearMargin && upstrokes_[i].strength < upstrokes_[beat].strength &&
         time_[i] - time_[beat] < kDicroticEnd;
}

// An upstroke gains if it fills a gap in the rhythm, and loses if it splits a usual interval.
void BeatChoice::choose_by_rhythm(int last_beat) {
  const float stiffness = kRhythmSay / (1 + rhythm_.unrest / kUnrestScale);
  const int count = upstrokes_.size();
  int last = last_beat;
  int last_by_strength = last_beat;
  for (int i = last_beat + 1; i < count; ++i) {
    if (last != last_by_strength) margin_[i] = margin_after(i, last);
    if (own_margin_[i] > 1) last_by_strength = i;
    if (last >= 0 && margin_[i] < kBeyondRhythm && margin_[i] * kBeyondRhythm > 1) {
      int next = i + 1;
      while (next < count && (margin_[next] <= 1 || may_be_wave_of(i, next))) ++next;
      // After the newest beat, the next is taken to come on time.
      const float end = next < count ? time_[next] : time_[i] + rhythm_.period;
      const float with = oddness(time_[i] - time_[last]) + oddness(end - time_[i]);
      const float without = next < count ? oddness(end - time_[last]) : 0;
      const float gain = exponential(stiffness * (without - with));
      // A mere ripple is no beat, however well it would fill a pause.
      margin_[i] *= margin_[i] > kLeastRescued ? gain : lesser(gain, 1.0F);
    }
    if (margin_[i] > 1) last = i;
  }
}

}  // namespace pulseox::core
