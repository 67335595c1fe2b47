#include "offset_watch.hpp"

namespace pulseox::core {
namespace {

// What a step does to the logarithm of R if red's offset has changed, or infrared's, or both.
struct Effects {
  explicit Effects(const float (&jumps)[kColours])
      : at{-jumps[kRed], jumps[kInfrared], jumps[kInfrared] - jumps[kRed]} {}

  float at[3];
};

}  // namespace

bool OffsetWatch::withholds(const Signal& signal, const BeatLog& log, float ratio) {
  note_steps(signal);
  if (judging_) judge_step(signal, log);
  if (judging_ && seconds_in(signal.now() - step_at_) > kOffsetPatience) judging_ = false;
  if (!known(ratio)) return false;
  if (judging_) return faulty() || looks_offset(ratio, 0);
  ratio_ = ratio;
  power_ = signal.colours().power(kColourSeconds);
  ratio_at_ = signal.now();
  return faulty();
}

void OffsetWatch::note_steps(const Signal& signal) {
  const FrontEnd& front_end = signal.front_end();
  if (front_end.jump(kRed) == 0 && front_end.jump(kInfrared) == 0) return;
  for (int c = 0; c < kColours; ++c) jumps_[c] = (judging_ ? jumps_[c] : 0) + front_end.jump(c);
  const bool known_before = ratio_ > 0 && seconds_in(signal.now() - ratio_at_) < kOffsetPatience;
  judging_ = known_before;
  first_ = {};
  // The step's own frame is the newest that is marked.
  const Trace& trace = signal.trace();
  int64_t frame = trace.end() - 1;
  while (frame > trace.end() - signal.frames() && trace.marks(frame, frame + 1) == 0) --frame;
  step_at_ = frame * kTicksInFrame;
}

// Whether an R, give or take `error`, has gone at least halfway to where an offset would put it.
bool OffsetWatch::looks_offset(float ratio, float error) const {
  const float change = logarithm(ratio / ratio_);
  for (const float effect : Effects(jumps_).at) {
    const float size = magnitude(effect);
    if (size > kLeastOffset && change * effect / size + error / ratio > size / 2) return true;
  }
  return false;
}

void OffsetWatch::judge_step(const Signal& signal, const BeatLog& log) {
  if (!known(first_.value)) {
    first_ = ratio_of_beats(log, step_at_, kLongestRatioSeconds, kLongestRatioSeconds);
    if (known(first_.value)) judging_ = looks_offset(first_.value, first_.error);
    return;
  }
  const Ratio later =
      ratio_of_beats(log, first_.newest, kLongestRatioSeconds, kLongestRatioSeconds);
  if (!known(later.value) || seconds_in(later.middle - first_.middle) < kOffsetSeconds) return;
  judging_ = false;

  // The line through both is followed back to the step, and further, to where the old R stood.
  const float slope = (later.value - first_.value) / seconds_in(later.middle - first_.middle);
  const auto change_at = [&](Moment at) {
    return logarithm(greater(first_.value + slope * seconds_in(at - first_.middle), kLeastRatio) /
                     ratio_);
  };
  const float jump = change_at(step_at_);
  const float without_jump = change_at(ratio_at_ - ticks_in(kShortestRatioSeconds));
  float nearest_effect = 0;
  for (const float effect : Effects(jumps_).at) {
    if (magnitude(jump - effect) < magnitude(jump - nearest_effect)) nearest_effect = effect;
  }
  const float size = magnitude(nearest_effect);
  const float noise = first_.error / first_.value;
  const bool fits = magnitude(jump - nearest_effect) < kOffsetSlack * size + 2 * noise;
  const bool plain = size > greater(kLeastOffset, kErrorsFromZero * noise);
  // It must be the same pulse, too: as large a share of infrared as before, or as many counts.
  const float growth =
      logarithm(signal.colours().power(kColourSeconds) / (power_ + kTiny) + kTiny) / 2;
  const float expected = nearest_effect == -jumps_[kRed] ? 0 : -jumps_[kInfrared];
  if (magnitude(growth - expected) > kOffsetHeightSlack) return;
  if (!fits || !plain || without_jump / nearest_effect < kOffsetSlack) return;
  error_ += nearest_effect;
  if (magnitude(error_) < kLeastOffset) error_ = 0;
}

}  // namespace pulseox::core
