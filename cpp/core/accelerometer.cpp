#include "accelerometer.hpp"

namespace pulseox::core {

void Accelerometer::restart(int64_t sample) {
  next_sample_ = sample;
  filled_ = static_cast<int>(sample % size_);
  ready_ = static_cast<int>(sample / size_ - taken_);
  blind_ = kTriangleFrames;
  for (int a = 0; a < kAxes; ++a) {
    for (int i = 0; i < ready_; ++i) changes_[a][i] = 0;
    for (float& point : points_[a]) point = 0;
  }
}

void Accelerometer::finish_frame() {
  for (int a = 0; a < kAxes; ++a) {
    const float mean = sum_.at[a] / real(size_);
    changes_[a][ready_] = blind_ > 0 ? 0 : mean - frame_[a];
    frame_[a] = mean;
    sum_.at[a] = 0;
  }
  ++ready_;
  blind_ = greater(blind_ - 1, 0);
  filled_ = 0;
}

void Accelerometer::update(int64_t samples, const Regrid& regrid, int64_t frames) {
  present_ = samples == next_sample_;
  effort_ = 0;
  taken_ += regrid.raw_count();
  if (!present_) return;
  filter(regrid, frames);
  ready_ -= regrid.raw_count();
  for (float* row : changes_) {
    for (int i = 0; i < ready_; ++i) row[i] = row[regrid.raw_count() + i];
  }
}

void Accelerometer::filter(const Regrid& regrid, int64_t frames) {
  const int count = regrid.count();
  int in_point = static_cast<int>((frames - count) % kThinning);
  int next = kHeld - (in_point + count) / kThinning;
  float changes[kAxes][kMostFramesInSecond];
  for (int a = 0; a < kAxes; ++a) {
    for (int i = 0; i < regrid.raw_count(); ++i) changes[a][i] = changes_[a][i];
    regrid.apply(memory_[a], changes[a]);
    for (int i = 0; i < next; ++i) points_[a][i] = points_[a][i + kHeld - next];
  }
  // A local copy stays in registers.
  PulseBand<kAxes> band = band_;
  float squares = 0;
  for (int i = 0; i < count; ++i) {
    band.step({changes[0][i], changes[1][i], changes[2][i]});
    for (int a = 0; a < kAxes; ++a) point_[a] += band.value(a);
    squares += square(band.value(0)) + square(band.value(1)) + square(band.value(2));
    if (++in_point < kThinning) continue;
    for (int a = 0; a < kAxes; ++a) {
      points_[a][next] = point_[a] / kThinning;
      point_[a] = 0;
    }
    ++next;
    in_point = 0;
  }
  band.settle();
  band_ = band;
  effort_ = root(squares / real(greater(count, 1)));
}

}  // namespace pulseox::core
