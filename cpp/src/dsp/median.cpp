#include "pulseox/dsp/median.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/dsp/sliding.hpp"

namespace pulseox::dsp {

// Each heap is followed by an infinite key, so that a lone child needs no special case.
SlidingMedian::SlidingMedian(std::size_t window)
    : lower_{0, (checked_window(window) + 1) / 2},
      upper_{lower_.size + 1, window / 2},
      keys_(window + 2, kInfinity),
      sample_in_(window + 2),
      slot_of_(window) {
  for (std::uint32_t i = 0; i < window; ++i) place(i < lower_.size ? i : i + 1, 0, i);
  reset();
}

inline void SlidingMedian::place(std::size_t slot, double key, std::uint32_t sample) {
  keys_[slot] = key;
  sample_in_[slot] = sample;
  slot_of_[sample] = static_cast<std::uint32_t>(slot);
}

inline void SlidingMedian::settle(Heap heap, std::size_t index, double key, std::uint32_t sample) {
  const double* keys = &keys_[heap.base];
  const auto pull = [&](std::size_t from) {
    place(heap.base + index, keys[from], sample_in_[heap.base + from]);
    index = from;
  };
  while (index > 0 && key < keys[(index - 1) / 2]) pull((index - 1) / 2);
  for (std::size_t child = 2 * index + 1; child < heap.size; child = 2 * index + 1) {
    child += keys[child + 1] < keys[child];
    if (!(keys[child] < key)) break;
    pull(child);
  }
  place(heap.base + index, key, sample);
}

inline void SlidingMedian::replace(std::uint32_t sample, double value) {
  const std::size_t slot = slot_of_[sample];
  const bool low = slot < upper_.base;
  const Heap own = low ? lower_ : upper_, other = low ? upper_ : lower_;
  const double key = low ? -value : value;
  const double border = -keys_[other.base];
  if (key >= border) return settle(own, slot - own.base, key, sample);
  // The sample belongs in the other half, whose root crosses over to fill the hole.
  settle(own, slot - own.base, border, sample_in_[other.base]);
  settle(other, 0, -key, sample);
}

void SlidingMedian::process(const double* x, double* y, std::size_t n) {
  const std::size_t window = slot_of_.size();
  for (std::size_t i = 0; i < n; ++i) {
    if (std::isnan(x[i])) {
      blind_ = window;
    } else {
      replace(static_cast<std::uint32_t>(oldest_), x[i]);
    }
    if (++oldest_ == window) oldest_ = 0;
    const double below = -keys_[lower_.base];
    y[i] = window % 2 == 1 ? below : (below + keys_[upper_.base]) / 2;
    if (blind_ > 0) --blind_, y[i] = kNaN;
  }
}

}  // namespace pulseox::dsp
