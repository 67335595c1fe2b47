#include "upstrokes.hpp"

namespace pulseox::core {
namespace {

constexpr int kReach =
    frames_in(kUpstrokeReach);  // on each side, that an upstroke is compared with
constexpr int kApart = frames_in(kUpstrokesApart);  // and within which it must be the steepest

}  // namespace

void Upstrokes::update(const Signal& signal, const Polarity& polarity, float keep) {
  const Trace& trace = signal.trace();
  noise_ = signal.unshared(kColourSeconds);
  ringing_ = polarity.ringing();
  if (polarity.sign() != polarity_) {
    polarity_ = polarity.sign();
    size_ = 0;
    next_ = 0;
  }
  next_ = greater(next_, trace.oldest() + kReach);
  forget_before(trace.now() - ticks_in(keep));
  strongest_ = strongest_ > kSilence ? kStrengthMemory * strongest_ : 0;

  const int frames = static_cast<int>(trace.end() - kReach - next_);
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
  for (int k = 0; k < found; ++k) measure(trace, next_ + peaks[k]);
  next_ += greater(frames, 0);
}

// The slope has a peak at `frame`.
void Upstrokes::measure(const Trace& trace, int64_t frame) {
  const float* slope = trace.at(Trace::kSlope, frame);
  const auto at = [&](int i) { return polarity_ * slope[i]; };
  const float peak = at(0);
  float before = peak;
  float after = peak;
  for (int i = 1; i <= kReach; ++i) {
    before = lesser(before, at(-i));
    after = lesser(after, at(i));
  }
  // Where a fall only levels off, as in a pause, the slope does not sink again. That is no
  // upstroke.
  const float risen = lesser(peak - before, kMostRise * (peak - after));
  const float stands_out = kRiseWeight * risen + (1 - kRiseWeight) * (peak - after);
  const float strength = kSlopeWeight * peak + (1 - kSlopeWeight) * stands_out;
  if (!(strength > kNegligibleUpstroke * strongest_)) return;
  for (int i = 2; i <= kApart; ++i) {
    if (at(-i) > peak || at(i) > peak) return;
  }

  const float bend = 2 * peak - at(-1) - at(1);
  const float offset = vertex(at(-1), peak, at(1));
  if (size_ == kMostUpstrokes) forget_before(items_[0].at + 1);
  items_[size_++] = {frame * kTicksInFrame + static_cast<int>(offset * kTicksInFrame), strength,
                     root(strength / (bend + kTiny)) / kFrameRate,
                     polarity_ * *trace.at(Trace::kLevel, frame - kReach),
                     -after / greater(peak, strength)};
  strongest_ = greater(strongest_, strength);
}

void Upstrokes::forget_before(Moment moment) {
  int old = 0;
  while (old < size_ && items_[old].at < moment) ++old;
  size_ -= old;
  for (int i = 0; i < size_; ++i) items_[i] = items_[i + old];
}

}  // namespace pulseox::core
