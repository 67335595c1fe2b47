// From every rise in the signal to those that are beats, by their times and strengths alone.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "robust/trace.hpp"

namespace pulseox::robust {

// The intervals that a pulse may have, in seconds: 25 to 250 bpm, and room for it to vary.
inline constexpr double kShortestPeriod = 0.21, kLongestPeriod = 2.7;

inline double possible_period(double frames, const Trace& trace) {
  return std::clamp(frames, trace.frames_in(kShortestPeriod), trace.frames_in(kLongestPeriod));
}

struct Upstroke {
  double at, strength;
};

// In order of time.
class Upstrokes {
 public:
  static constexpr std::size_t kCapacity = 96;

  std::size_t size() const { return size_; }
  const Upstroke& operator[](std::size_t i) const { return items_[i]; }
  const Upstroke* begin() const { return items_.data(); }
  const Upstroke* end() const { return items_.data() + size_; }

  void add(Upstroke upstroke) {
    if (size_ < kCapacity) items_[size_++] = upstroke;
  }

 private:
  std::array<Upstroke, kCapacity> items_;
  std::size_t size_ = 0;
};

struct Rhythm {
  double period = 0;    // frames
  double strength = 0;  // of a usual beat
  double unrest = 0;    // the usual disparity of one interval and the next
};

// Reorders the values.
inline double median(double* values, std::size_t count) {
  std::nth_element(values, values + count / 2, values + count);
  return values[count / 2];
}

// Each rise from frame `first` on. `sign` is -1 for a signal that is upside down.
Upstrokes find_upstrokes(const Trace& trace, std::int64_t first, double sign);

// The rhythm of the upstrokes after frame `first`, if they can be read as one.
std::optional<Rhythm> guess_rhythm(const Upstrokes& upstrokes, double first, double rate);

// The beats: the path through the upstrokes that is strongest and keeps the rhythm best.
// It goes on from the beat at `anchor`, or starts anywhere if that is NaN.
Upstrokes choose_beats(const Upstrokes& upstrokes, const Rhythm& rhythm, double anchor,
                       const Trace& trace);

}  // namespace pulseox::robust
