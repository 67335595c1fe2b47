#pragma once

#include "clock.hpp"
#include "extra.hpp"
#include "sampler.hpp"

namespace pulseox::core {

// What may be wrong with a frame.
enum Mark : uint8_t {
  kDark = 1,        // no light, or none that changes
  kGap = 2,         // too many samples were missing
  kBridged = 4,     // a few were missing, and were filled in
  kStepped = 8,     // the light jumped further than a pulse can
  kClipped = 16,    // it rests against a ceiling or a floor
  kOneColour = 32,  // the leading channel is sound, but there is no second one to measure R with
  kFlat = 64        // it has not changed at all for a while; it is also dark or clipped
};

// The marks under which nothing is a beat.
inline constexpr unsigned kBroken = kDark | kGap | kStepped;

// The last seconds of the cleaned signal. The front end writes it, and later stages read it.
//
// With two colours the unit is a share of the light level, and more blood is upward. Each row is a
// plain array, so that loops over it are simple and quick; now and then all slide back to make
// room. Before the first frame the rows read as zero.
class Trace {
 public:
  enum Row : uint8_t {
    kOther,  // the pulse's band of red...
    kLead,   // ...and of infrared. They change places while infrared is dead.
    kLevel,  // the guide with its baseline: green if that is sound, and else the leading channel
    kSlope,  // its rise over the length of an upstroke
    kGreen,  // the pulse's band of green, while there is any. A lean build has no such row.
  };

  // One past the newest frame, and the oldest frame that is sure to be there.
  int64_t end() const { return end_; }
  int64_t oldest() const { return end_ - kKept; }
  PULSEOX_ONE_COPY Moment now() const { return (end_ - 1) * kTicksInFrame; }

  const float* at(Row row, int64_t frame) const { return values_ + offset(row, frame); }
  float* at(Row row, int64_t frame) { return values_ + offset(row, frame); }

  // Adds unmarked frames, to be filled in.
  void grow(int count) {
    if (end_ + count - first_ > kTraceFrames) slide();
    for (int i = 0; i < count; ++i) marks_[end_ - first_ + i] = 0;
    end_ += count;
  }

  // Silences all that came before `frame`.
  void erase_before(int64_t frame) {
    for (float* row = values_; row < values_ + kRows * kTraceFrames; row += kTraceFrames) {
      for (int i = 0; i < frame - first_; ++i) row[i] = 0;
    }
  }

  void mark(int64_t first, int64_t end, unsigned marks) {
    for (int64_t frame = greater(first, first_); frame < end; ++frame) {
      marks_[frame - first_] |= static_cast<uint8_t>(marks);
    }
    marked_until_ = greater(marked_until_, end);
  }

  // All the marks on frames from `first` up to `end`.
  unsigned marks(int64_t first, int64_t end) const {
    unsigned all = 0;
    const int64_t stop = lesser(end, marked_until_);
    for (int64_t frame = greater(first, first_); frame < stop; ++frame) {
      all |= marks_[frame - first_];
    }
    return all;
  }

 private:
  static constexpr int kRows = kLean ? kGreen : kGreen + 1;
  static constexpr int kKept = frames_in(kTraceSeconds);
  static_assert(kKept + kMostFramesInSecond <= kTraceFrames);
  static_assert((kWindowPoints + 1) * kThinning <= kKept);

  int offset(Row row, int64_t frame) const {
    return row * kTraceFrames + static_cast<int>(frame - first_);
  }

  void slide() {
    const int dropped = static_cast<int>(oldest() - first_);
    for (float* row = values_; row < values_ + kRows * kTraceFrames; row += kTraceFrames) {
      for (int i = 0; i < kKept; ++i) row[i] = row[i + dropped];
    }
    for (int i = 0; i < kKept; ++i) marks_[i] = marks_[i + dropped];
    first_ += dropped;
  }

  // Row after row. A reader may run a wave's length past the newest frame, even into the next row,
  // and give what it finds no weight.
  float values_[kRows * kTraceFrames + kWaveFrames] = {};
  uint8_t marks_[kTraceFrames] = {};
  int64_t first_ = -kKept;  // the frame at the start of the rows
  int64_t end_ = 0;
  int64_t marked_until_ = kLongAgo;
};

}  // namespace pulseox::core
