#include "pulseox/devices/framer.hpp"

#include <utility>

#include "pulseox/numbers.hpp"

namespace pulseox::devices {

Framer::Framer(std::vector<ByteSet> pattern, ByteSet filler, std::size_t word_size)
    : pattern_(std::move(pattern)), filler_(filler), word_size_(word_size) {
  require(!pattern_.empty() && word_size > 0, "a frame and a word need at least one byte");
}

Frames Framer::feed(std::string_view data) {
  Frames out;
  for (const char next : data) {
    const auto byte = static_cast<std::uint8_t>(next);
    if (filler_left_ > 0) {
      --filler_left_;
    } else if (adrift_ == 0 && filler_[byte] && frame_.size() % word_size_ == 0) {
      filler_left_ = word_size_ - 1;
    } else {
      frame_.push_back(byte);
      if (!pattern_[frame_.size() - 1][byte]) {
        do {
          frame_.erase(frame_.begin());
          ++adrift_, ++losses_.skipped_bytes;
        } while (!fits());
      }
      if (frame_.size() == pattern_.size()) emit(out);
    }
  }
  return out;
}

bool Framer::fits() const {
  for (std::size_t i = 0; i < frame_.size(); ++i) {
    if (!pattern_[i][frame_[i]]) return false;
  }
  return true;
}

void Framer::emit(Frames& out) {
  // Bytes before the first frame are the tail of one that we came too late for.
  if (adrift_ > 0 && started_) {
    const std::uint64_t lost = samples_in(adrift_, frame_.size());
    losses_.lost_samples += lost;
    out.lost.insert(out.lost.end(), lost, 1);
    out.bytes.resize(out.lost.size() * frame_.size());
  }
  out.lost.push_back(0);
  out.bytes.insert(out.bytes.end(), frame_.begin(), frame_.end());
  frame_.clear();
  adrift_ = 0, started_ = true;
}

}  // namespace pulseox::devices
