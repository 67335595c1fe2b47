// Finds frames of a fixed length in a byte stream, by the values that each of their bytes may have.
// After damage it slides on a byte at a time until a frame fits again.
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

struct Frames {
  std::vector<std::uint8_t> bytes;  // a frame for each entry of `lost`; zeros where it is set
  std::vector<std::uint8_t> lost;
};

class Framer {
 public:
  // A word of `word_size` bytes whose first byte is in `filler` is passed over, and is no loss.
  explicit Framer(std::vector<ByteSet> pattern, ByteSet filler = {}, std::size_t word_size = 1);

  Frames feed(std::string_view data);
  Losses losses() const { return losses_; }

  void state(Archive& archive) {
    archive.resizable(frame_);
    archive(filler_left_, adrift_, started_, losses_);
  }

 private:
  bool fits() const;
  void emit(Frames& out);

  std::vector<ByteSet> pattern_;
  ByteSet filler_;
  std::size_t word_size_;
  std::vector<std::uint8_t> frame_;
  std::size_t filler_left_ = 0;
  std::uint64_t adrift_ = 0;  // bytes skipped since the last frame
  bool started_ = false;
  Losses losses_;
};

}  // namespace pulseox::devices
