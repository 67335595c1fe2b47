#pragma once

#include "constants.hpp"

namespace pulseox::core {

inline constexpr int kRed = 0;
inline constexpr int kInfrared = 1;
inline constexpr int kColours = 2;

// One second of frames as they come from the samples, in the samples' own unit.
struct RawFrames {
  // The first two are 1 << colour: every sample of the frame was the same as the one before.
  enum Note : uint8_t { kRedFlat = 1, kInfraredFlat = 2, kSomeMissing = 4, kMostMissing = 8 };

  float change[kMostFramesInSecond][kColours];  // since the frame before
  float level[kMostFramesInSecond][kColours];   // halfway through that change
  float last[kMostFramesInSecond][kColours];    // the frame's last sample
  uint8_t notes[kMostFramesInSecond];
  int count;
};

// What differs between a host's samples, which are double, and a chip's, which are int32_t.
// Sums of whole numbers are exact in either `Sum`, so both make the same frames from them.
template <class Sample>
struct SampleTraits {
  using Sum = double;
  static bool present(double x) { return magnitude(x) <= DBL_MAX; }
  static float to_float(double x) {
    return static_cast<float>(bounded<double>(x, -kLargestSum, kLargestSum));
  }
  static double to_limit(float x) { return x; }
};

template <>
struct SampleTraits<int32_t> {
  using Sum = int64_t;
  static bool present(int64_t x) { return x != INT32_MIN; }
  static float to_float(int64_t x) { return static_cast<float>(x); }
  static int64_t to_limit(float x) { return static_cast<int64_t>(lesser(x, kLargestWholeStep)); }
};

// Averages samples into frames. It is the only code that sees every sample.
//
// The average is a triangle two frames wide, whose zeros sit on all that would alias into the
// pulse's band, and which costs two additions a sample. A missing sample repeats the one before.
// So does a glitch: a sample that jumps far away, where one of the next two comes back.
template <class Sample>
class Sampler {
 public:
  Sampler() = default;
  explicit Sampler(int frame_size) : size_(frame_size), weight_(1 / square(real(frame_size))) {}

  // Takes n samples of each colour, at most a second's worth between calls to next_second().
  void add(const Sample* red, const Sample* ir, int n) {
    for (int at = 0; at < n;) {
      const int count = lesser(n - at, size_ - filled_);
      if (waiting_ > 0 || !add_smooth(red + at, ir + at, count)) {
        for (int i = at; i < at + count; ++i) add_warily(red[i], ir[i]);
      }
      at += count;
    }
  }

  const RawFrames& frames() const { return frames_; }

  // Empties frames(), and learns from them how far a sample may jump.
  void next_second() {
    for (int c = 0; c < kColours && frames_.count > 0; ++c) {
      // The mean of the roots is hardly raised by the glitches themselves.
      const float usual = square(step_roots_[c] / real(frames_.count));
      limit_[c] = Traits::to_limit(kGlitchSteps * greater(usual, usual_step_[c]));
      usual_step_[c] = usual;
      step_roots_[c] = 0;
    }
    frames_.count = 0;
  }

 private:
  using Traits = SampleTraits<Sample>;
  using Sum = typename Traits::Sum;
  static constexpr int kLookAhead = 2;

  // The frame so far.
  struct Sums {
    Sum last[kColours];
    Sum plain[kColours];
    Sum ramped[kColours];   // the sum of `plain` after each sample
    Sum biggest[kColours];  // of the steps from sample to sample
    Sum step[kColours];     // the size of the last one

    void add(int c, Sum x) {
      step[c] = magnitude(x - last[c]);
      biggest[c] = greater(biggest[c], step[c]);
      last[c] = x;
      plain[c] += x;
      ramped[c] += plain[c];
    }
  };

  // The quick way, for samples that are all there and do not jump. Else it takes none of them.
  bool add_smooth(const Sample* red, const Sample* ir, int n) {
    Sums sums = sums_;
    bool smooth = started_;
    for (int i = 0; i < n; ++i) {
      sums.add(kRed, red[i]);
      sums.add(kInfrared, ir[i]);
      smooth &= sums.step[kRed] <= limit_[kRed] && sums.step[kInfrared] <= limit_[kInfrared];
    }
    if (!smooth) return false;
    sums_ = sums;
    count_samples(n);
    return true;
  }

  // A sample that jumps waits here until the next two have come.
  void add_warily(Sum red, Sum ir) {
    queue_[waiting_][kRed] = red;
    queue_[waiting_][kInfrared] = ir;
    ++waiting_;
    while (waiting_ > kLookAhead || (waiting_ > 0 && !jumps(kRed) && !jumps(kInfrared))) {
      take_oldest();
    }
  }

  bool whole(int place) const {
    return Traits::present(queue_[place][kRed]) && Traits::present(queue_[place][kInfrared]);
  }

  Sum distance(int place, int c) const { return magnitude(queue_[place][c] - sums_.last[c]); }
  bool jumps(int c) const { return started_ && whole(0) && distance(0, c) > limit_[c]; }

  bool is_glitch(int c) const {
    if (!jumps(c)) return false;
    for (int place = 1; place <= kLookAhead; ++place) {
      if (whole(place) && kGlitchReturn * distance(place, c) < distance(0, c)) return true;
    }
    return false;
  }

  void take_oldest() {
    const bool present = whole(0);
    for (int c = 0; c < kColours; ++c) {
      const Sum x = queue_[0][c];
      if (present && !started_) {
        limit_[c] = Traits::to_limit(kFirstGlitchShare * magnitude(Traits::to_float(x)));
      }
      const Sum step = present ? distance(0, c) : 0;
      sums_.add(c, present && !is_glitch(c) ? x : sums_.last[c]);
      // A limit that is too low must be able to rise, so glitches are learnt from too.
      sums_.step[c] = step;
    }
    started_ = started_ || present;
    missing_ += present ? 0 : 1;
    for (int place = 0; place < kLookAhead; ++place) {
      for (int c = 0; c < kColours; ++c) queue_[place][c] = queue_[place + 1][c];
    }
    --waiting_;
    count_samples(1);
  }

  void count_samples(int n) {
    filled_ += n;
    if (filled_ == size_) finish_frame();
  }

  void finish_frame() {
    const int at = frames_.count++;
    int notes = missing_ > 0 ? RawFrames::kSomeMissing : 0;
    if (2 * missing_ > size_) notes |= RawFrames::kMostMissing;
    for (int c = 0; c < kColours; ++c) {
      const Sum value = rising_half_[c] + sums_.ramped[c];
      rising_half_[c] = size_ * sums_.plain[c] - sums_.ramped[c];
      frames_.change[at][c] = weight_ * Traits::to_float(value - value_[c]);
      frames_.level[at][c] = weight_ * Traits::to_float(value + value_[c]) / 2;
      frames_.last[at][c] = Traits::to_float(sums_.last[c]);
      value_[c] = value;
      step_roots_[c] += root(Traits::to_float(sums_.step[c]));
      if (sums_.biggest[c] == 0) notes |= 1 << c;
      sums_.plain[c] = 0;
      sums_.ramped[c] = 0;
      sums_.biggest[c] = 0;
    }
    frames_.notes[at] = static_cast<uint8_t>(notes);
    filled_ = 0;
    missing_ = 0;
  }

  Sums sums_{};
  Sum rising_half_[kColours] = {};  // of the next frame's triangle
  Sum value_[kColours] = {};        // of the last frame, times the square of its size
  Sum limit_[kColours] = {};        // a larger step may be a glitch
  Sum queue_[kLookAhead + 1][kColours] = {};
  float step_roots_[kColours] = {};
  float usual_step_[kColours] = {};
  RawFrames frames_{};
  int size_ = 1;
  float weight_ = 1;
  int filled_ = 0;
  int missing_ = 0;
  int waiting_ = 0;
  bool started_ = false;
};

}  // namespace pulseox::core
