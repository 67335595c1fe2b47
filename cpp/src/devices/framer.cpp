#include "pulseox/devices/framer.hpp"

#include <algorithm>
#include <utility>

#include "pulseox/numbers.hpp"

namespace pulseox::devices {
namespace {

// After damage of up to this many frames, the stream is taken to go on in the same shape.
constexpr std::size_t kShortDamage = 2;
constexpr std::size_t kMostShapes = 256;  // a byte names each

}  // namespace

Framer::Framer(std::vector<FrameShape> shapes, std::size_t run, ByteSet filler,
               std::size_t word_size)
    : shapes_(std::move(shapes)), run_(run), filler_(filler), word_size_(word_size) {
  require(!shapes_.empty() && shapes_.size() <= kMostShapes, "there must be 1 to 256 shapes");
  require(run > 0 && word_size > 0, "a run needs at least one frame, and a word one byte");
  for (const FrameShape& shape : shapes_) {
    require(!shape.bytes.empty(), "a frame needs at least one byte");
    longest_ = std::max(longest_, shape.bytes.size());
  }
}

Frames Framer::feed(std::string_view data) {
  Frames out;
  for (const char next : data) {
    const auto byte = static_cast<std::uint8_t>(next);
    if (filler_left_ > 0) {
      --filler_left_;
    } else if (adrift_ == 0 && filler_[byte] && pending_.size() % word_size_ == 0) {
      filler_left_ = word_size_ - 1;
    } else {
      pending_.push_back(byte);
      while (checked_ < pending_.size()) check_next_byte(out);
    }
  }
  return out;
}

void Framer::check_next_byte(Frames& out) {
  const FrameShape& shape = shapes_[shape_];
  const bool last = place_ + 1 == shape.bytes.size();
  if (!shape.bytes[place_][pending_[checked_]] || (last && shape.summed && !sum_is_right())) {
    try_another();
    return;
  }
  ++checked_;
  place_ = last ? 0 : place_ + 1;
  if (last && checked_ == frames_needed() * shape.bytes.size()) emit(out);
}

bool Framer::sum_is_right() const {
  std::uint8_t sum = 0;
  for (std::size_t i = checked_ - place_; i < checked_; ++i) sum += pending_[i];
  return sum == pending_[checked_];
}

std::size_t Framer::frames_needed() const {
  const bool in_step = started_ && shape_ == last_shape_;
  if (in_step && adrift_ <= kShortDamage * shapes_[shape_].bytes.size()) return 1;
  // Noise hardly ever has the right sum twice, and such frames may come only once a second.
  return shapes_[shape_].summed && run_ > 2 ? 2 : run_;
}

// The next shape at this byte or, once all have failed, the first at the next byte.
void Framer::try_another() {
  checked_ = 0;
  place_ = 0;
  shape_ = (shape_ + 1) % shapes_.size();
  if (shape_ != last_shape_) return;
  pending_.erase(pending_.begin());
  ++adrift_;
  ++losses_.skipped_bytes;
}

void Framer::emit(Frames& out) {
  const std::size_t size = shapes_[shape_].bytes.size();
  // Bytes before the first frame are the tail of one that we came too late for.
  if (adrift_ > 0 && started_) {
    const std::uint64_t lost = samples_in(adrift_, size);
    losses_.lost_samples += lost;
    out.lost.insert(out.lost.end(), lost, 1);
  }
  const std::size_t first = out.lost.size();
  out.lost.resize(first + checked_ / size);
  out.shape.resize(out.lost.size(), static_cast<std::uint8_t>(shape_));
  out.bytes.resize(out.lost.size() * longest_);
  for (std::size_t row = first; row < out.lost.size(); ++row) {
    std::copy_n(&pending_[(row - first) * size], size, &out.bytes[row * longest_]);
  }
  pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(checked_));
  checked_ = 0;
  adrift_ = 0;
  last_shape_ = shape_;
  started_ = true;
}

}  // namespace pulseox::devices
