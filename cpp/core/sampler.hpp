#pragma once

#include "clock.hpp"

namespace pulseox::core {

// The furthest that two 32-bit samples can be apart.
inline constexpr float kLargestWholeStep = 0x1p32F;

inline constexpr int kRed = 0;
inline constexpr int kInfrared = 1;
inline constexpr int kColours = 2;

// One second of frames as they come from the samples, in the samples' own unit.
struct RawFrames {
  // The first two are 1 << colour: the frame's samples stayed at the value before them.
  enum Note : uint8_t { kRedFlat = 1, kInfraredFlat = 2, kSomeMissing = 4, kMostMissing = 8 };

  float change[kColours][kMostFramesInSecond];  // since the frame before
  float level[kColours][kMostFramesInSecond];   // halfway through that change
  float last[kColours][kMostFramesInSecond];    // the frame's last sample
  float step[kColours][kMostFramesInSecond];    // from the frame before's last sample to that one
  uint8_t notes[kMostFramesInSecond];
  int count;
};

// What differs between a host's samples, which may be double, and a chip's, which are int32_t.
// Sums of whole numbers are exact in either `Sum`, so both make the same frames from them.
template <class Sample>
struct SampleTraits {
  using Sum = double;
  static constexpr bool kInBlocks = true;
  static bool present(double x) { return magnitude(x) <= DBL_MAX; }
  static bool marked(double /*x*/) { return false; }  // NaN fails every comparison by itself
  static double tamed(double x) { return bounded(x, -kLargestSample, kLargestSample); }
  static double to_limit(float x) { return x; }
  static bool same(double a, double b) { return magnitude(a - b) <= kSumRounding * magnitude(a); }
};

template <>
struct SampleTraits<int32_t> {
  using Sum = int64_t;
  static constexpr bool kInBlocks = false;
  static bool present(int64_t x) { return x != INT32_MIN; }
  static bool marked(int64_t x) { return !present(x); }
  static int64_t tamed(int64_t x) { return x; }
  static int64_t to_limit(float x) { return static_cast<int64_t>(lesser(x, kLargestWholeStep)); }
  static bool same(int64_t a, int64_t b) { return a == b; }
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

  // Takes n samples of each colour, at most a second's worth between calls to take_frames().
  void add(const Sample* red, const Sample* ir, int n) {
    if (n == 0) return;
    if (started_ && waiting_ == 0 && smooth(kRed, red, n) && smooth(kInfrared, ir, n)) {
      add_smooth(red, ir, n);
      return;
    }
    for (int i = 0; i < n; ++i) add_warily(red[i], ir[i]);
  }

  // Hands over the frames that are complete, and learns from them how far a sample may jump.
  void take_frames(RawFrames& frames) {
    frames.count = count_;
    for (int i = 0; i < kMostFramesInSecond; ++i) {
      frames.notes[i] = notes_[i];
      notes_[i] = 0;
    }
    for (int c = 0; c < kColours && count_ > 0; ++c) {
      with_frames(count_, [&](auto count) {
        convert(c, count, frames);
        learn_limit(channels_[c], frames.step[c], count);
      });
    }
    count_ = 0;
  }

 private:
  using Traits = SampleTraits<Sample>;
  using Sum = typename Traits::Sum;
  static constexpr int kLookAhead = 2;
  static constexpr int kKept = 2;  // complete frames that stay when the others are handed over
  static constexpr int kSlots = kKept + kMostFramesInSecond + 1;

  // The sums of the kept frames, of the new ones, and of the one that is being filled.
  struct Channel {
    Sum plain[kSlots];
    Sum ramped[kSlots];  // the sum of `plain` after each sample
    Sample last[kSlots];
    Sum newest;  // sample
    Sum jump;    // the step to it, if that was over the limit; else 0
    Sum limit;   // a larger step may be a glitch
    float usual_step;
  };

  // Whether the samples are all there, and none jumps.
  bool smooth(int c, const Sample* x, int n) const {
    const Sum limit = channels_[c].limit;
    const auto odd = [limit](Sum now, Sum before) {
      return static_cast<int64_t>(!(magnitude(now - before) <= limit) || Traits::marked(now));
    };
    int64_t any = odd(x[0], channels_[c].newest);
    for (int i = 1; i < n; ++i) any |= odd(x[i], x[i - 1]);
    const Sum furthest = magnitude(channels_[c].newest) + n * limit;
    return any == 0 && Traits::tamed(furthest) == furthest;
  }

  // Adds samples that all belong to the frame that is being filled.
  void extend(int c, const Sample* x, int n) {
    Channel& channel = channels_[c];
    const int slot = kKept + count_;
    Sum plain = filled_ > 0 ? channel.plain[slot] : 0;
    Sum ramped = filled_ > 0 ? channel.ramped[slot] : 0;
    for (int i = 0; i < n; ++i) {
      plain += x[i];
      ramped += plain;
    }
    channel.plain[slot] = plain;
    channel.ramped[slot] = ramped;
    channel.last[slot] = x[n - 1];
    channel.newest = x[n - 1];
  }

  // The same sums for whole frames. With their size known, the frames go across a vector's lanes.
  template <int kSize>
  void add_frames(int c, const Sample* __restrict x, int frames) {
    Channel& channel = channels_[c];
    Sum* __restrict plains = channel.plain + kKept + count_;
    Sum* __restrict rampeds = channel.ramped + kKept + count_;
    Sample* __restrict lasts = channel.last + kKept + count_;
    with_frames(frames, [&](auto count) {
      for (int frame = 0; frame < count; ++frame) {
        Sum plain = x[frame * kSize];
        Sum ramped = plain;
        for (int i = 1; i < kSize; ++i) {
          plain += x[frame * kSize + i];
          ramped += plain;
        }
        plains[frame] = plain;
        rampeds[frame] = ramped;
        lasts[frame] = x[frame * kSize + kSize - 1];
      }
    });
    channel.newest = x[frames * kSize - 1];
  }

  template <int kSize>
  int add_frames_of(const Sample* red, const Sample* ir, int n) {
    if (size_ != kSize || filled_ > 0 || n < kSize) return 0;
    add_frames<kSize>(kRed, red, n / kSize);
    add_frames<kSize>(kInfrared, ir, n / kSize);
    count_ += n / kSize;
    return n - n % kSize;
  }

  void add_smooth(const Sample* red, const Sample* ir, int n) {
    for (Channel& channel : channels_) channel.jump = 0;
    for (int at = 0; at < n;) {
      // These are the frames of 25, 50 and 100 Hz. A chip takes one sample at a time.
      if constexpr (Traits::kInBlocks) {
        at += add_frames_of<1>(red + at, ir + at, n - at);
        at += add_frames_of<2>(red + at, ir + at, n - at);
        at += add_frames_of<4>(red + at, ir + at, n - at);
      }
      const int count = lesser(n - at, size_ - filled_);
      if (count == 0) return;
      extend(kRed, red + at, count);
      extend(kInfrared, ir + at, count);
      count_samples(count);
      at += count;
    }
  }

  // A sample that jumps waits here until the next two have come.
  void add_warily(Sample red, Sample ir) {
    Waiting& newest = queue_[waiting_++];
    newest.whole = Traits::present(red) && Traits::present(ir);
    newest.value[kRed] = static_cast<Sample>(Traits::tamed(red));
    newest.value[kInfrared] = static_cast<Sample>(Traits::tamed(ir));
    while (waiting_ > kLookAhead || (waiting_ > 0 && !jumps(kRed) && !jumps(kInfrared))) {
      take_oldest();
    }
  }

  Sum distance(int place, int c) const {
    return magnitude(queue_[place].value[c] - channels_[c].newest);
  }

  bool jumps(int c) const {
    return started_ && queue_[0].whole && distance(0, c) > channels_[c].limit;
  }

  bool is_glitch(int c) const {
    // The crest of a steep pulse also jumps and comes back, but after a larger jump.
    if (!jumps(c) || distance(0, c) < kGlitchReturn * channels_[c].jump) return false;
    for (int place = 1; place <= kLookAhead; ++place) {
      if (queue_[place].whole && kGlitchReturn * distance(place, c) < distance(0, c)) return true;
    }
    return false;
  }

  void take_oldest() {
    const Waiting oldest = queue_[0];
    for (int c = 0; c < kColours; ++c) {
      Channel& channel = channels_[c];
      if (oldest.whole && !started_) {
        // Until the steps are known, a glitch is what no pulse could do in a frame.
        const float level = magnitude(to_float(oldest.value[c]));
        channel.limit = Traits::to_limit(kFastestChange / kFrameRate * level);
      }
      const bool good = oldest.whole && !is_glitch(c);
      const Sample x = good ? oldest.value[c] : static_cast<Sample>(channel.newest);
      channel.jump = good && jumps(c) ? distance(0, c) : 0;
      extend(c, &x, 1);
    }
    started_ = started_ || oldest.whole;
    missing_ += oldest.whole ? 0 : 1;
    for (int place = 0; place < kLookAhead; ++place) queue_[place] = queue_[place + 1];
    --waiting_;
    count_samples(1);
  }

  void count_samples(int n) {
    filled_ += n;
    if (filled_ < size_) return;
    if (missing_ > 0) notes_[count_] = RawFrames::kSomeMissing;
    if (2 * missing_ > size_) notes_[count_] |= RawFrames::kMostMissing;
    ++count_;
    filled_ = 0;
    missing_ = 0;
  }

  template <class Count>
  void convert(int c, Count count, RawFrames& frames) {
    Channel& channel = channels_[c];
    const Sum size = size_;
    const float weight = weight_;
    // A frame's value is the rising half of a triangle over the frame before, and the falling half.
    Sum value[kSlots];
    for (int i = 0; i <= count; ++i) {
      value[i] = (size * channel.plain[i] - channel.ramped[i]) + channel.ramped[i + 1];
    }
    int still = 0;
    for (int i = 0; i < count; ++i) {
      frames.change[c][i] = weight * to_float(value[i + 1] - value[i]);
      frames.level[c][i] = weight / 2 * to_float(value[i + 1] + value[i]);
      const Sum last = channel.last[kKept + i];
      frames.last[c][i] = to_float(last);
      frames.step[c][i] = to_float(last - channel.last[kKept + i - 1]);
      still |= static_cast<int>(frames.step[c][i] == 0);
    }
    for (int i = 0; still != 0 && i < count; ++i) {
      if (frames.step[c][i] == 0 &&
          Traits::same(channel.plain[kKept + i], size * channel.last[kKept + i])) {
        frames.notes[i] |= static_cast<uint8_t>(1 << c);
      }
    }
    for (int i = 0; i <= kKept; ++i) {
      channel.plain[i] = channel.plain[count + i];
      channel.ramped[i] = channel.ramped[count + i];
      channel.last[i] = channel.last[count + i];
    }
  }

  template <class Count>
  static void learn_limit(Channel& channel, const float* steps, Count count) {
    // The mean of the roots is hardly raised by a jump.
    const float roots = sum(count, [steps](int i) { return root(magnitude(steps[i])); });
    // A slow pulse is all but flat for a second or two, so the steps before those still count.
    const float remembered = channel.usual_step > kSilence ? kStepMemory * channel.usual_step : 0;
    channel.usual_step = greater(square(roots / real(count)), remembered);
    channel.limit = Traits::to_limit(kGlitchSteps * channel.usual_step);
  }

  struct Waiting {
    Sample value[kColours];
    bool whole;  // neither colour is missing
  };

  Channel channels_[kColours] = {};
  Waiting queue_[kLookAhead + 1] = {};
  uint8_t notes_[kMostFramesInSecond] = {};
  int size_ = 1;
  float weight_ = 1;
  int count_ = 0;    // complete frames
  int filled_ = 0;   // samples in the next one
  int missing_ = 0;  // of those
  int waiting_ = 0;
  bool started_ = false;
};

}  // namespace pulseox::core
