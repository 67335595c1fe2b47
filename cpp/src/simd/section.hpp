// One step of a monic section, on every lane of a vector.
#pragma once

#include <cstddef>

#include "pulseox/dsp/biquad.hpp"

namespace pulseox::simd {
namespace {

// What a run of sections' numerators share. The Butterworth forms save a fifth and two fifths of
// the work, and change no bit.
enum class Zeros {
  kAny,
  kOnCircle,  // (1, b1, 1)
  kAtEnds,    // (1, 0, -1)
};

inline Zeros zeros_of(const dsp::Biquad* sections, std::size_t count) {
  bool on_circle = true, at_ends = true;
  for (std::size_t j = 0; j < count; ++j) {
    on_circle = on_circle && sections[j].b2 == 1;
    at_ends = at_ends && sections[j].b1 == 0 && sections[j].b2 == -1;
  }
  return at_ends ? Zeros::kAtEnds : (on_circle ? Zeros::kOnCircle : Zeros::kAny);
}

enum Row { kB1, kB2, kA1, kA2, kS1, kS2, kOut, kRows };

// The coefficients are read from `rows` each time, which leaves the registers to the state.
template <class L, Zeros Kind, class V = typename L::V>
inline V monic_step(const double (&rows)[kRows][L::kWidth], V& s1, V& s2, V x) {
  const V y = x + s1, a1 = L::load(rows[kA1]), a2 = L::load(rows[kA2]);
  if constexpr (Kind == Zeros::kAtEnds) {
    s1 = L::less_product(s2, a1, y);
    s2 = L::negated_sum(x, a2, y);
  } else {
    s1 = L::less_product(L::add_product(s2, L::load(rows[kB1]), x), a1, y);
    s2 = L::less_product(Kind == Zeros::kOnCircle ? x : L::load(rows[kB2]) * x, a2, y);
  }
  return y;
}

}  // namespace
}  // namespace pulseox::simd
