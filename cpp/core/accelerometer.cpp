#include "accelerometer.hpp"

namespace pulseox::core {

void Accelerometer::erase() {
  for (float* row : points_) {
    for (int i = 0; i < kHeld; ++i) row[i] = 0;
  }
}

void Accelerometer::update(int64_t samples, const Regrid& regrid, int64_t frames) {
  SideFrames<kAxes>::Changes changes;
  present_ = frames_.take(samples, regrid, changes);
  effort_ = 0;
  if (!present_) return;
  const int count = regrid.count();
  int in_point = static_cast<int>((frames - count) % kThinning);
  int next = kHeld - (in_point + count) / kThinning;
  for (float* row : points_) {
    for (int i = 0; i < next; ++i) row[i] = row[i + kHeld - next];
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
