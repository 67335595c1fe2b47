// Two signals, each through two filters, as four lanes. Kernels::filter_quotient has the details.
#pragma once

#include "simd/kernels.hpp"

namespace pulseox::simd {
namespace {

// The numerators are the same in every section, so they take two registers and no loads. The
// division has a unit of its own, and hides behind the filters.
template <class L, bool Quick, std::size_t Count>
PULSEOX_NOINLINE void quotient_of(QuadSection* sections, const double* x, const double* y,
                                  double* x_out, double* y_out, std::size_t n) {
  using V = typename L::V;
  constexpr std::size_t kParts = 4 / L::kWidth;
  constexpr double kB1[4] = {0, 0, 2, 2}, kB2[4] = {-1, -1, 1, 1};
  V b1[kParts], b2[kParts], s1[Count][kParts], s2[Count][kParts];
  for (std::size_t p = 0, lane = 0; p < kParts; ++p, lane += L::kWidth) {
    b1[p] = L::load(kB1 + lane), b2[p] = L::sign_of(L::load(kB2 + lane));
    for (std::size_t k = 0; k < Count; ++k) {
      s1[k][p] = L::load(sections[k].s1 + lane), s2[k][p] = L::load(sections[k].s2 + lane);
    }
  }
  // The two delays trade places at each step, so that nothing is moved between registers.
  const auto step = [&](auto& first, auto& second, std::size_t i) PULSEOX_INLINE {
    V value[kParts];
    L::pair_twice(x + i, y + i, value);
    PULSEOX_UNROLL
    for (std::size_t p = 0; p < kParts; ++p) {
      PULSEOX_UNROLL
      for (std::size_t k = 0; k < Count; ++k) {
        const V a1 = L::load(sections[k].a1 + p * L::kWidth);
        const V a2 = L::load(sections[k].a2 + p * L::kWidth);
        const V in = value[p], out = value[p] = in + first[k][p];
        const V delayed = Quick ? second[k][p] : L::add_product(second[k][p], b1[p], in);
        second[k][p] = L::less_product(delayed, a1, out);
        first[k][p] = L::less_product(L::with_sign(in, b2[p]), a2, out);
      }
    }
    L::store_quotients(value, x_out + i, y_out + i);
  };
  for (std::size_t i = 0; i + 1 < n; i += 2) {
    prefetch(x + i, 2048), prefetch(y + i, 2048);
    step(s1, s2, i), step(s2, s1, i + 1);
  }
  const bool odd = n % 2 == 1;
  if (odd) step(s1, s2, n - 1);
  for (std::size_t p = 0, lane = 0; p < kParts; ++p, lane += L::kWidth) {
    for (std::size_t k = 0; k < Count; ++k) {
      L::store((odd ? sections[k].s2 : sections[k].s1) + lane, s1[k][p]);
      L::store((odd ? sections[k].s1 : sections[k].s2) + lane, s2[k][p]);
    }
  }
}

template <class L, std::size_t Count = 1>
void filter_quotient(QuadSection* sections, std::size_t count, bool quick, const double* x,
                     const double* y, double* x_out, double* y_out, std::size_t n) {
  if constexpr (Count < kMaxQuadSections) {
    if (count > Count) {
      return filter_quotient<L, Count + 1>(sections, count, quick, x, y, x_out, y_out, n);
    }
  }
  const auto run = quick ? quotient_of<L, true, Count> : quotient_of<L, false, Count>;
  run(sections, x, y, x_out, y_out, n);
}

}  // namespace
}  // namespace pulseox::simd
