#include "beat_train.hpp"

namespace pulseox::core {

BeatTrain::BeatTrain(const Upstrokes& upstrokes, const FrameRate& rate) : upstrokes_(upstrokes) {
  for (int i = 0; i < upstrokes.size(); ++i) {
    time_[i] = rate.seconds(upstrokes[i].at - upstrokes.horizon());
  }
  set_bars();
  choose_by_strength();
  find_rhythm();
  if (size_ > kBeatsForRhythm) choose_by_rhythm();
}

// An upstroke is compared with the strongest before it and the strongest after it, and the weaker
// of those counts. So a knock, or a change of size, does not hide the beats beside it.
void BeatTrain::set_bars() {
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
    own_bar_[i] = kFaintBeat * lesser(before, after);
    const bool leads_in = i + 1 < count && time_[i + 1] - time_[i] < kLeadInSeconds;
    if (leads_in) own_bar_[i] = greater(own_bar_[i], kLeadInShare * upstrokes_[i + 1].strength);
  }
}

// The strength that upstroke i needs to be a beat.
float BeatTrain::bar(int i, int last_beat) const {
  // The oldest may be the dicrotic wave of a beat that is already forgotten.
  if (last_beat < 0) return greater(own_bar_[i], own_bar_[i] * kDicroticShare / kFaintBeat);
  const Upstroke& beat = upstrokes_[last_beat];
  // The dicrotic wave comes later after a slow rise, and it rises more slowly than its beat.
  const float slowness =
      greater(beat.width / kUsualUpstrokeWidth, upstrokes_[i].width / beat.width);
  const float stretch = bounded(slowness, 1.0F, kLatestDicrotic);
  const float since = time_[i] - time_[last_beat];
  const float dicrotic = ramp(since, stretch * kDicroticEnd, stretch * kDicroticFade);
  return greater(own_bar_[i], kDicroticShare * dicrotic * beat.strength);
}

void BeatTrain::choose_by_strength() {
  int last = -1;
  for (int i = 0; i < upstrokes_.size(); ++i) {
    margin_[i] = upstrokes_[i].strength / (bar(i, last) + kTiny);
    if (margin_[i] <= 1) continue;
    beats_[size_++] = static_cast<uint8_t>(i);
    last = i;
  }
}

// Intervals are taken two at a time, since an early beat and its pause make two usual ones.
void BeatTrain::find_rhythm() {
  if (size_ < 2) return;
  const auto time = [&](int age) { return time_[beats_[size_ - 1 - age]]; };
  const int step = size_ > 2 ? 2 : 1;
  const int count = lesser(size_ - step, kRhythmIntervals);
  float values[kRhythmIntervals];
  for (int age = 0; age < count; ++age) values[age] = (time(age) - time(age + step)) / real(step);
  period_ = median(values, count);
  for (int age = 0; age < count; ++age) values[age] = disparity(time(age) - time(age + 1), period_);
  unrest_ = median(values, count);
}

float BeatTrain::oddness(float interval) const {
  return square(lesser(disparity(interval, period_), kOddestInterval));
}

// An upstroke gains if it fills a gap in the rhythm, and loses if it splits a usual interval.
void BeatTrain::choose_by_rhythm() {
  const float stiffness = kRhythmSay / (1 + unrest_ / kUnrestScale);
  const float most_change = exponential(stiffness * 2 * square(kOddestInterval));
  const int count = upstrokes_.size();
  int last = -1;
  int next = 0;
  size_ = 0;
  for (int i = 0; i < count; ++i) {
    while (next < count && (next <= i || margin_[next] <= 1)) ++next;
    float margin = upstrokes_[i].strength / (bar(i, last) + kTiny);
    if (last >= 0 && margin < most_change && margin * most_change > 1) {
      // After the newest beat, the next is taken to come on time.
      const float end = next < count ? time_[next] : greater(time_[last], time_[i]) + period_;
      const float with = oddness(time_[i] - time_[last]) + oddness(end - time_[i]);
      const float without = next < count ? oddness(end - time_[last]) : 0;
      margin *= exponential(stiffness * (without - with));
    }
    margin_[i] = margin;
    if (margin <= 1) continue;
    beats_[size_++] = static_cast<uint8_t>(i);
    last = i;
  }
}

float BeatTrain::close_calls(Moment since) const {
  float calls = 0;
  for (int i = upstrokes_.size() - 1; i >= 0 && upstrokes_[i].at > since; --i) {
    calls += ramp(disparity(margin_[i], 1), kClearMargin, 0);
  }
  return calls;
}

float BeatTrain::left_out(Moment since) const {
  float count = 0;
  for (int i = upstrokes_.size() - 1; i >= 0 && upstrokes_[i].at > since; --i) {
    count += margin_[i] <= 1 ? square(margin_[i]) : 0;
  }
  return count;
}

}  // namespace pulseox::core
