#include "upstrokes.hpp"

namespace pulseox::core {

Upstrokes::Upstrokes(const FrameRate& rate, float keep_seconds)
    : rate_(rate),
      reach_(greater(2, rate.frames(kUpstrokeReach))),
      apart_(greater(1, rate.frames(kUpstrokesApart))),
      keep_(rate.ticks(keep_seconds)) {}

void Upstrokes::update(const Trace& trace, const Polarity& polarity) {
  ringing_ = polarity.ringing();
  if (polarity.sign() != polarity_) {
    polarity_ = polarity.sign();
    size_ = 0;
    next_ = greater<int64_t>(0, trace.oldest() + reach_);
  }
  forget_before(trace.now() - keep_);
  strongest_ = strongest_ > kSilence ? kStrengthMemory * strongest_ : 0;

  const int frames = static_cast<int>(trace.end() - reach_ - next_);
  const float* slope = trace.at(Trace::kSlope, next_);
  // The peaks are listed first, without a branch, since no processor can foresee where they are.
  int16_t peaks[kTraceFrames / 2 + 1];
  int found = 0;
  for (int i = 0; i < frames; ++i) {
    peaks[found] = static_cast<int16_t>(i);
    const float here = polarity_ * slope[i];
    found += static_cast<int>(here > polarity_ * slope[i - 1]) &
             static_cast<int>(here >= polarity_ * slope[i + 1]);
  }
  for (int k = 0; k < found; ++k) measure(slope + peaks[k], next_ + peaks[k]);
  next_ += greater(frames, 0);
}

// `slope` points at a peak.
void Upstrokes::measure(const float* slope, int64_t frame) {
  const auto at = [&](int i) { return polarity_ * slope[i]; };
  const float peak = at(0);
  float before = peak;
  float after = peak;
  for (int i = 1; i <= reach_; ++i) {
    before = lesser(before, at(-i));
    after = lesser(after, at(i));
  }
  const float stands_out = kRiseWeight * (peak - before) + (1 - kRiseWeight) * (peak - after);
  const float strength = kSlopeWeight * peak + (1 - kSlopeWeight) * stands_out;
  if (!(strength > kNegligibleUpstroke * strongest_)) return;
  for (int i = 2; i <= apart_; ++i) {
    if (at(-i) > peak || at(i) > peak) return;
  }

  const float bend = 2 * peak - at(-1) - at(1);
  const float offset = vertex(at(-1), peak, at(1));
  if (size_ == kMostUpstrokes) forget_before(items_[0].at + 1);
  items_[size_++] = {frame * kTicksInFrame + static_cast<int>(offset * kTicksInFrame), strength,
                     root(strength / (bend + kTiny)) / rate_.hertz()};
  strongest_ = greater(strongest_, strength);
}

void Upstrokes::forget_before(Moment moment) {
  int old = 0;
  while (old < size_ && items_[old].at < moment) ++old;
  size_ -= old;
  for (int i = 0; i < size_; ++i) items_[i] = items_[i + old];
}

}  // namespace pulseox::core
