#include "colours.hpp"

namespace pulseox::core {

void Colours::Products::add(const Products& other, float weight) {
  red_red += weight * other.red_red;
  red_ir += weight * other.red_ir;
  ir_ir += weight * other.ir_ir;
  red_slope += weight * other.red_slope;
  ir_slope += weight * other.ir_slope;
  slope_slope += weight * other.slope_slope;
}

// These two are for the part of the derivative that is unlike infrared itself.
float Colours::Products::red_against_slope() const {
  return red_slope - red_ir * (ir_slope / (ir_ir + kTiny));
}

float Colours::Products::free_slope() const {
  return greater(slope_slope - ir_slope * (ir_slope / (ir_ir + kTiny)), kTiny);
}

float Colours::Products::leftover() const {
  const float copied = red_ir * (red_ir / (ir_ir + kTiny));
  const float lagged = red_against_slope() * (red_against_slope() / free_slope());
  return greater(red_red - copied - lagged, 0.0F);
}

void Colours::add(const Trace& trace, int count) {
  with_frames(count, [&](auto frames) { add_frames(trace, frames); });
}

template <class Count>
void Colours::add_frames(const Trace& trace, Count frames) {
  const int count = frames;
  // The derivative needs the frame after, so this runs one frame behind.
  const float* red = trace.at(Trace::kOther, trace.end() - count - 1);
  const float* ir = trace.at(Trace::kLead, trace.end() - count - 1);
  // Without each second's means, breathing and a dimming red leave little that looks like movement.
  const float share = 1 / real(greater(count, 1));
  const float red_mean = share * total(red, count);
  const float ir_mean = share * total(ir, count);
  float slope[kMostFramesInSecond];
  for (int i = 0; i < count; ++i) slope[i] = (ir[i + 1] - ir[i - 1]) / 2;
  const float slope_sum = total(slope, count);
  const float n = real(count);
  const Products sums{dot(red, red, count) - n * red_mean * red_mean,
                      dot(red, ir, count) - n * red_mean * ir_mean,
                      greater(dot(ir, ir, count) - n * ir_mean * ir_mean, 0.0F),
                      dot(red, slope, count) - red_mean * slope_sum,
                      dot(ir, slope, count) - ir_mean * slope_sum,
                      greater(dot(slope, slope, count) - share * slope_sum * slope_sum, 0.0F)};

  for (int age = kColourSeconds - 1; age > 0; --age) seconds_[age] = seconds_[age - 1];
  seconds_[0] = {};
  seconds_[0].add(sums, share);
}

void Colours::learn_lag() {
  const Products& second = seconds_[0];
  if (!(second.leftover() < kLagLeftover * second.red_red && second.ir_ir > square(kSilence))) {
    return;
  }
  long_run_.add(long_run_, -kLagGain);
  long_run_.add(second, 1 / (second.ir_ir + second.red_red));
  // For a wave of one frequency w, these are R cos(w lag) and R sin(w lag) / sin(w).
  const float in_step = long_run_.red_ir / long_run_.ir_ir;
  const float ahead = long_run_.red_against_slope() / long_run_.free_slope();
  const float ratio =
      root(square(in_step) + square(ahead) * long_run_.free_slope() / long_run_.ir_ir);
  const float half_lag = bounded(ahead / (ratio + in_step + kTiny), -kMostHalfLag, kMostHalfLag);
  half_lag_ = in_step > 0 && magnitude(half_lag) > kLeastHalfLag ? half_lag : 0;
}

Colours::Products Colours::recent(int seconds) const {
  Products mean;
  for (int age = 0; age < seconds; ++age) mean.add(seconds_[age], 1 / real(seconds));
  return mean;
}

float Colours::power(int seconds) const { return recent(seconds).ir_ir; }
float Colours::change_power(int seconds) const { return recent(seconds).slope_slope; }
float Colours::leftover(int seconds) const { return recent(seconds).leftover(); }

float Colours::ratio() const {
  const Products mean = recent(kColourSeconds);
  return mean.red_ir / (mean.ir_ir + kTiny);
}

bool Colours::coherent() const {
  const Products mean = recent(kColourSeconds);
  return mean.leftover() < kCoherentLeftover * mean.red_red;
}

// Each colour moves half of the way. Their gains are then equal at every frequency, so R stays.
const float* Colours::read(const Trace& trace, Trace::Row row, int64_t first, int n,
                           float* __restrict room) const {
  const float* x = trace.at(row, first);
  const float shift = (row == Trace::kLead ? half_lag_ : -half_lag_) / 2;
  if (shift == 0 || row == Trace::kGreen) return x;
  const int inside = static_cast<int>(lesser<int64_t>(n, trace.end() - 1 - first));
  for (int i = 0; i < n; ++i) room[i] = x[i] + (i < inside ? shift : 0) * (x[i + 1] - x[i - 1]);
  return room;
}

}  // namespace pulseox::core
