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

  // Calls visit(sample) for `count` samples from the index `first` on. It is quicker than `at`.
  template <class Visit>
  void for_each(uint16_t first, uint16_t count, uint16_t window, Visit visit) const {
    uint32_t place = uint32_t{next_} + first;
    if (place >= window) place -= window;
    const uint32_t before_wrap = window - place < count ? window - place : count;
    const int32_t* run = ring_ + place;
    for (uint32_t i = 0; i < before_wrap; ++i) visit(run[i]);
    for (uint32_t i = 0; i < count - before_wrap; ++i) visit(ring_[i]);
  }

  // Calls visit(sample less the one before) for all but the oldest. The samples must fit 31 bits.
  template <class Visit>
  void for_each_slope(uint16_t window, Visit visit) const {
    const int32_t* run = ring_ + next_;
    const uint32_t before_wrap = uint32_t{window} - next_;
    for (uint32_t i = 1; i < before_wrap; ++i) visit(run[i] - run[i - 1]);
    if (next_ != 0) visit(ring_[0] - ring_[window - 1]);
    for (uint32_t i = 1; i < next_; ++i) visit(ring_[i] - ring_[i - 1]);
  }

  // The sum of products with another signal, which has had as many samples. It must fit 64 bits.
  int64_t dot(const SlidingRms& other, uint16_t window) const {
    int64_t sum = 0;
    for (uint16_t i = 0; i < window; ++i) sum += int64_t{ring_[i]} * other.ring_[i];
    return sum;
  }

 private:
  uint64_t high_, low_;  // the squares' upper and lower halves, summed apart
  int32_t ring_[Capacity];
  uint16_t next_;
};

}  // namespace fixed
}  // namespace pulseox
