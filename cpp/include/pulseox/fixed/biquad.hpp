// Direct-form-1 biquads that give the same bits as CMSIS-DSP's, overload included.
//
// All five products are added, so a1 and a2 are the negatives of SciPy's. Coefficients are stored
// divided by 2^post_shift. Every shift rounds down.
#pragma once

#include "arithmetic.hpp"

namespace pulseox {
namespace fixed {

struct Section {
  int32_t b0, b1, b2, a1, a2;
};

// As arm_biquad_cascade_df1_q15: it saturates. post_shift is 0 to 13.
struct BiquadQ15 {
  using Sample = int16_t;

  template <class Count>
  Sample step(const Section& c, uint8_t post_shift, Sample x, Count& overflows) {
    const uint64_t sum = product(c.b0, x) + product(c.b1, x1) + product(c.b2, x2) +
                         product(c.a2, y2) + product(c.a1, y1);
    const int64_t wide = static_cast<int64_t>(sum) >> (15 - post_shift);
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = static_cast<Sample>(narrow(wide, 16, Overflow::kSaturate, overflows));
    return y1;
  }

  Sample x1, x2, y1, y2;
};

// As arm_biquad_cascade_df1_q31: it wraps. post_shift is 0 to 30. Here and in the 32x64 form, a
// sum so large that it wraps its 64 bits all the way back into range goes uncounted.
struct BiquadQ31 {
  using Sample = int32_t;

  template <class Count>
  Sample step(const Section& c, uint8_t post_shift, Sample x, Count& overflows) {
    const uint64_t sum = product(c.b0, x) + product(c.b1, x1) + product(c.b2, x2) +
                         product(c.a2, y2) + product(c.a1, y1);
    const int64_t wide = static_cast<int64_t>(sum) >> (31 - post_shift);
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = static_cast<Sample>(wide);
    overflows += y1 != wide;
    return y1;
  }

  Sample x1, x2, y1, y2;
};

// As arm_biquad_cas_df1_32x64_q31: it wraps, and feeds 64 bits back, so that a pole close to 1
// leaves no offset. post_shift is 0 to 30.
struct Biquad32x64 {
  using Sample = int32_t;

  template <class Count>
  Sample step(const Section& c, uint8_t post_shift, Sample x, Count& overflows) {
    const uint64_t sum = product(c.b0, x) + product(c.b1, x1) + product(c.b2, x2) +
                         static_cast<uint64_t>(multiply_high(y2, c.a2)) +
                         static_cast<uint64_t>(multiply_high(y1, c.a1));
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = static_cast<int64_t>(sum << (post_shift + 1));
    overflows += (y1 >> (post_shift + 1)) != static_cast<int64_t>(sum);
    return static_cast<Sample>(y1 >> 32);
  }

  Sample x1, x2;
  int64_t y1, y2;
};

// Runs `size` samples through `count` sections, one or more, and returns the number of overflows.
// `in` may be `out`.
template <class Biquad>
uint32_t filter_block(const Section* sections, Biquad* states, uint8_t count, uint8_t post_shift,
                      const typename Biquad::Sample* in, typename Biquad::Sample* out,
                      uint16_t size) {
  uint32_t overflows = 0;
  // Two sections a pass, in local copies: one multiplies while the other waits for its feedback.
  for (; count >= 2; count = static_cast<uint8_t>(count - 2), sections += 2, states += 2) {
    const Section a = sections[0], b = sections[1];
    Biquad first = states[0], second = states[1];
    for (uint16_t i = 0; i < size; ++i) {
      out[i] = second.step(b, post_shift, first.step(a, post_shift, in[i], overflows), overflows);
    }
    states[0] = first;
    states[1] = second;
    in = out;
  }
  if (count == 1) {
    const Section a = *sections;
    Biquad last = *states;
    for (uint16_t i = 0; i < size; ++i) out[i] = last.step(a, post_shift, in[i], overflows);
    *states = last;
  }
  return overflows;
}

}  // namespace fixed
}  // namespace pulseox
