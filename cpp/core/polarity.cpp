#include "polarity.hpp"

namespace pulseox::core {

float skew_of_slope(const Trace& trace) {
  constexpr int kFrames = frames_in(kColourSeconds);
  return skew_of(trace.at(Trace::kSlope, trace.end() - kFrames), kFrames, kFrames);
}

float Polarity::Powers::add(const float* x, int n, float middle, float gain) {
  const float new_squares = sum(n, [=](int i) { return square(x[i] - middle); });
  if (!(new_squares > square(kFaintestSlope))) return 0;
  const float new_cubes = sum(n, [=](int i) { return square(x[i] - middle) * (x[i] - middle); });
  const float share = 1 / real(n);
  // A knock that has ended is forgotten at once.
  if (squares > kSkewRestart * share * new_squares || squares == 0) gain = 1;
  follow(squares, share * new_squares, gain);
  follow(cubes, share * new_cubes, gain);
  return bounded(cubes / (squares * root(squares)), -1.0F, 1.0F);
}

void Polarity::update(const Trace& trace, int count) {
  if (count == 0) return;
  const float* slope = trace.at(Trace::kSlope, trace.end() - count);
  const float* level = trace.at(Trace::kLevel, trace.end() - count);
  seconds_seen_ = lesser(seconds_seen_ + 1, kPolaritySeconds);
  const float seen = real(seconds_seen_);
  const float gain = greater(kSkewGain, 1 / seen);
  const float middle = total(level, count) / real(count);
  const float steep = slope_.add(slope, count, 0, gain);
  const float sharp = level_.add(level, count, middle, gain);
  // The skews are averaged again, in which a knock counts for no more than a quiet second.
  const float slow_gain = 1 / greater(seen - 1 / kSkewGain, 1.0F);
  follow(steep_, steep, slow_gain);
  follow(sharp_, sharp, slow_gain);

  const float skew = steep_ + sharp_;
  // The first seconds must show more than the later ones.
  const float limit = -kUpsideDownSkew * (1 + kFirstSkewDoubt / seen);
  // And the past must not turn over a signal that now is plainly the right way up.
  if (skew < limit && seconds_seen_ > 1 && steep < kUpsideDownSkew) sign_ = -1;
  if (skew > limit / 2) sign_ = 1;
}

float Polarity::ringing() const {
  if (seconds_seen_ < 2 || sign_ * sharp_ < kRingingCrests) return 0;
  return ramp(-sign_ * steep_, kRingingFrom, kRingingTo);
}

}  // namespace pulseox::core
