#pragma once

#include "clock.hpp"

namespace pulseox::core {

// Brings the changes from one raw frame to the next onto the frames' own grid of 25 Hz. All that
// follows then has one rate, so its tables are constants and its buffers have one size.
//
// The running sum of the changes is interpolated by a cubic, so that a slow drift comes through
// whole. Where the two rates are the same, nothing is touched.
class Regrid {
 public:
  // What one channel carries from a second to the next.
  struct Memory {
    float older[2] = {};  // the last raw changes
    float ahead = 0;      // how far the last frame lay beyond the last raw frame that was passed
  };

  Regrid() = default;
  explicit Regrid(double raw_hertz)
      : step_(static_cast<int64_t>(raw_hertz / kFrameRate * static_cast<double>(kWhole))),
        smoothing_(raw_hertz < kSlowSensor ? kSlowSmoothing : 0) {}

  // So many raw frames have come. Call it each second.
  void advance(int raw_count) {
    first_ += count_ * step_ - raw_count_ * kWhole;
    raw_count_ = raw_count;
    count_ = step_ == kWhole ? raw_count : 0;
    while (step_ != kWhole && first_ + count_ * step_ < raw_count * kWhole) ++count_;
  }

  // The raw frames of this second, and the frames that they make.
  int raw_count() const { return raw_count_; }
  int count() const { return count_; }

  // Replaces raw_count() changes by count() of them.
  void apply(Memory& memory, float (&changes)[kMostFramesInSecond]) const {
    if (step_ == kWhole) return;
    float raw[kBehind + kMostFramesInSecond];
    for (int i = 0; i < kBehind; ++i) raw[i] = memory.older[i];
    for (int i = 0; i < raw_count_; ++i) raw[kBehind + i] = changes[i];
    // A frame lies within the middle one of three changes, the last of which is number `newest`.
    float change = -memory.ahead;
    int newest = 0;
    for (int i = 0; i < count_; ++i) {
      const int64_t place = first_ + i * step_;
      for (; newest < place / kWhole; ++newest) change += raw[newest + 1];
      const float ahead = within(raw + newest, part_of(place));
      changes[i] = change + ahead;
      change = -ahead;
    }
    for (; newest < raw_count_; ++newest) change += raw[newest + 1];
    memory.ahead = -change;
    for (int i = 0; i < kBehind; ++i) memory.older[i] = raw[raw_count_ + i];
  }

 private:
  static constexpr int kFractionBits = 40;
  static constexpr int64_t kWhole = int64_t{1} << kFractionBits;
  static constexpr int kBehind = 2;

  static float part_of(int64_t place) {
    constexpr int kKeptBits = 20;
    const auto kept = static_cast<int>(place % kWhole >> (kFractionBits - kKeptBits));
    return real(kept) * (1 / real(1 << kKeptBits));
  }

  // How far the cubic has risen at the share `u` of the middle change. It is Lagrange's, which
  // passes through the samples; or with smoothing a kind of B-spline, which damps what a slow
  // sensor has aliased.
  float within(const float* three, float u) const {
    const float rest = 1 - u;
    const float before = rest * (rest * rest - 1 + smoothing_) * (three[1] - three[0]);
    const float after = u * (u * u - 1 + smoothing_) * (three[2] - three[1]);
    return u * three[1] + (before + after) * (1 / 6.0F);
  }

  // In raw frames, as binary fractions that cannot drift. A frame can be made once the second raw
  // frame after it has come, so that is the place that is counted.
  int64_t step_ = kWhole;
  int64_t first_ = kBehind * kWhole;  // of this second's first frame
  float smoothing_ = 0;
  int raw_count_ = 0;
  int count_ = 0;
};

}  // namespace pulseox::core
