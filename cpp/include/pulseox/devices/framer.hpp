// Finds frames in a byte stream, by the values that each of their bytes may have. A stream may be
// in any of several shapes, as when one maker's boards differ. After damage the framer slides on a
// byte at a time until a frame fits again.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/devices/losses.hpp"

namespace pulseox::devices {

using ByteSet = std::bitset<256>;

struct FrameShape {
  std::vector<ByteSet> bytes;
  bool summed = false;  // the last byte is the sum of the others, modulo 256
};

// A row for each frame, found or lost.
struct Frames {
  std::vector<std::uint8_t> bytes;  // each row padded to the longest shape; zeros if it is lost
  std::vector<std::uint8_t> lost;
  std::vector<std::uint8_t> shape;  // a lost frame has that of the next one found
};

class Framer {
 public:
  // Noise often fits a loose shape once, so `run` frames in a row must fit before the first is
  // believed: at the start, on a change of shape, and after long damage.
  // A word of `word_size` bytes whose first byte is in `filler` is passed over, and is no loss.
  explicit Framer(std::vector<FrameShape> shapes, std::size_t run = 1, ByteSet filler = {},
                  std::size_t word_size = 1);

  Frames feed(std::string_view data);
  Losses losses() const { return losses_; }

  void state(Archive& archive) {
    archive.resizable(pending_);
    archive(shape_, last_shape_, checked_, place_, filler_left_, adrift_, started_, losses_);
  }

 private:
  void check_next_byte(Frames& out);
  bool sum_is_right() const;
  std::size_t frames_needed() const;
  void try_another();
  void emit(Frames& out);

  std::vector<FrameShape> shapes_;
  std::size_t run_;
  ByteSet filler_;
  std::size_t word_size_;
  std::size_t longest_ = 0;

  std::vector<std::uint8_t> pending_;
  std::size_t shape_ = 0;       // the one being tried
  std::size_t last_shape_ = 0;  // that of the last frame, which is tried first
  std::size_t checked_ = 0;     // how many of the pending bytes fit it
  std::size_t place_ = 0;       // of the next byte within its frame
  std::size_t filler_left_ = 0;
  std::uint64_t adrift_ = 0;  // bytes skipped since the last frame
  bool started_ = false;
  Losses losses_;
};

}  // namespace pulseox::devices
