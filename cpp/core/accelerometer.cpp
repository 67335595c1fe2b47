#include "accelerometer.hpp"

namespace pulseox::core {
namespace {

// The light's frames can be this many points behind, while the sampler looks ahead.
constexpr int kSlack = 2;

}  // namespace

Accelerometer::Accelerometer(const FrameRate& rate, const Spectrometer& spectrometer)
    : band_(rate),
      size_(rate.size()),
      thinning_(spectrometer.thinning()),
      window_(spectrometer.points()) {}

void Accelerometer::restart(int64_t sample) {
  const int64_t frame = sample / size_;
  next_sample_ = sample;
  filled_ = static_cast<int>(sample % size_);
  frames_in_point_ = static_cast<int>(frame % thinning_);
  blind_ = kTriangleFrames;
  held_ = window_ + kLags + kSlack;
  first_point_ = frame / thinning_ - held_;
  for (float* row : points_) {
    for (int i = 0; i < held_; ++i) row[i] = 0;
  }
}

void Accelerometer::finish_frame() {
  float change[kAxes];
  for (int a = 0; a < kAxes; ++a) {
    const float mean = sum_.at[a] / real(size_);
    change[a] = blind_ > 0 ? 0 : mean - frame_[a];
    frame_[a] = mean;
    sum_.at[a] = 0;
  }
  blind_ = greater(blind_ - 1, 0);
  filled_ = 0;
  band_.step(change);
  for (int a = 0; a < kAxes; ++a) {
    point_[a] += band_.value(a);
    squares_ += square(band_.value(a));
  }
  ++frames_in_second_;
  if (++frames_in_point_ < thinning_) return;
  for (int a = 0; a < kAxes; ++a) {
    points_[a][held_] = point_[a] / real(thinning_);
    point_[a] = 0;
  }
  ++held_;
  frames_in_point_ = 0;
}

void Accelerometer::update(int64_t samples) {
  present_ = samples == next_sample_;
  effort_ = present_ ? root(squares_ / real(greater(frames_in_second_, 1))) : 0;
  squares_ = 0;
  frames_in_second_ = 0;
  if (!present_) return;
  band_.settle();
  const int dropped = held_ - (window_ + kLags + kSlack);
  held_ -= dropped;
  first_point_ += dropped;
  for (float* row : points_) {
    for (int i = 0; i < held_; ++i) row[i] = row[i + dropped];
  }
}

const float* Accelerometer::axis(int a, int64_t end, int lag) const {
  return &points_[a][end - window_ - lag - first_point_];
}

}  // namespace pulseox::core
