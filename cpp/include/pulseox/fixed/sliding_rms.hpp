// The RMS of the latest samples. Its sums are exact for any 32-bit input, so they never drift.
#pragma once

#include "arithmetic.hpp"

namespace pulseox {
namespace fixed {

// Give every call the same `window`, from 1 to Capacity. Samples before the first count as 0.
template <uint16_t Capacity>
class SlidingRms {
 public:
  void push(int32_t x, uint16_t window) {
    const uint64_t entering = product(x, x), leaving = product(ring_[next_], ring_[next_]);
    high_ += (entering >> 32) - (leaving >> 32);
    low_ += (entering & 0xFFFFFFFF) - (leaving & 0xFFFFFFFF);
    ring_[next_] = x;
    if (++next_ == window) next_ = 0;
  }

  // Rounded down.
  uint32_t rms(uint16_t window) const {
    return isqrt(((high_ / window) << 32) + (((high_ % window) << 32) + low_) / window);
  }

  // The samples in the window; 0 is the oldest.
  int32_t at(uint16_t index, uint16_t window) const {
    const uint32_t place = uint32_t{next_} + index;
    return ring_[place < window ? place : place - window];
  }

 private:
  uint64_t high_, low_;  // the squares' upper and lower halves, summed apart
  int32_t ring_[Capacity];
  uint16_t next_;
};

}  // namespace fixed
}  // namespace pulseox
