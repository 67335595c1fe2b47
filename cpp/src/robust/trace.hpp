// The last ten seconds or so of the cleaned signal, at the inner rate of about 25 frames a second.
// The front end writes it and every later stage reads it. Their times are in frames.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "pulseox/oximetry/vitals.hpp"

namespace pulseox::robust {

// With two channels the unit is a share of the light level. More blood is upward.
struct Frame {
  double red = 0, ir = 0;  // the pulse: 0.8 to 6 Hz
  double level = 0;        // infrared with its baseline, down to 0.03 Hz
  double slope = 0;        // infrared's rise over about 0.12 s
};

// A mark beside the Status bits: a few samples were missing, and the frame was filled in.
inline constexpr std::uint32_t kBridged = 1U << 7;

// The marks under which nothing is a beat.
inline constexpr std::uint32_t kBroken = kNoFinger | kMissingSamples | kMovement;

inline std::uint32_t status_of(std::uint32_t marks) {
  return (marks & kBridged) != 0 ? (marks & ~kBridged) | kMissingSamples : marks;
}

class Trace {
 public:
  static constexpr std::int64_t kLength = 512;

  explicit Trace(double rate) : rate_(rate) {}

  double rate() const { return rate_; }
  double frames_in(double seconds) const { return seconds * rate_; }

  // One past the newest frame.
  std::int64_t end() const { return end_; }
  double now() const { return static_cast<double>(end_ - 1); }

  // The first frame of the last so many seconds.
  std::int64_t since(double seconds) const {
    const auto count = static_cast<std::int64_t>(seconds * rate_);
    return count < end_ ? end_ - count : 0;
  }

  const Frame& operator[](std::int64_t index) const { return frames_[slot(index)]; }

  // A new frame, to be filled in.
  Frame& append() {
    faults_[slot(end_)] = 0;
    return frames_[slot(end_++)];
  }

  // Marks are Status bits.
  void mark_frame(std::int64_t index, std::uint32_t faults) {
    faults_[slot(index)] |= static_cast<std::uint16_t>(faults);
    if (index >= marked_until_) marked_until_ = index + 1;
  }

  void mark_newest(std::int64_t count, std::uint32_t faults) {
    for (std::int64_t i = 1; i <= count && i <= kLength; ++i) mark_frame(end_ - i, faults);
  }

  // All the marks on frames [first, end).
  std::uint32_t faults(std::int64_t first, std::int64_t end) const {
    std::uint32_t all = 0;
    for (std::int64_t i = first; i < end && i < marked_until_; ++i) all |= faults_[slot(i)];
    return all;
  }

 private:
  static std::size_t slot(std::int64_t index) {
    return static_cast<std::size_t>(index) % static_cast<std::size_t>(kLength);
  }

  std::array<Frame, kLength> frames_{};
  std::array<std::uint16_t, kLength> faults_{};
  double rate_;
  std::int64_t end_ = 0, marked_until_ = 0;
};

// How far two positive values are apart, as a share of their mean.
inline double disparity(double a, double b) { return 2 * (a > b ? a - b : b - a) / (a + b); }

}  // namespace pulseox::robust
