// One frequency of the Fourier transform, a sample at a time.
#pragma once

#include "arithmetic.hpp"

namespace pulseox {
namespace fixed {

// For w radians a sample, `cosine` and `sine` are cos w and sin w in Q30. After N samples,
// real + j·imaginary is the sum of x[n]·exp(jw(N - n)): over whole cycles, the DFT's bin.
class Goertzel {
 public:
  template <class Count>
  void push(int32_t x, int32_t cosine, Count& overflows) {
    const int64_t next = x + scaled(2 * s1_, cosine) - s2_;
    s2_ = s1_;
    s1_ = narrow(next, kStateBits, Overflow::kSaturate, overflows);
  }

  int64_t real(int32_t cosine) const { return scaled(s1_, cosine) - s2_; }
  int64_t imaginary(int32_t sine) const { return scaled(s1_, sine); }

 private:
  static constexpr uint8_t kStateBits = 59;  // leaves room for the factors of 2 and 8

  static int64_t scaled(int64_t state, int32_t q30) {
    return round_off(multiply_high(8 * state, q30), 1);
  }

  int64_t s1_, s2_;
};

}  // namespace fixed
}  // namespace pulseox
