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
  for (std::size_t i = 0; i < n; ++i) {
    prefetch(x + i, 2048), prefetch(y + i, 2048);
    V value[kParts];
    L::pair_twice(x + i, y + i, value);
    for (std::size_t p = 0, lane = 0; p < kParts; ++p, lane += L::kWidth) {
      for (std::size_t k = 0; k < Count; ++k) {
        const V in = value[p], out = value[p] = in + s1[k][p];
        const V delayed = Quick ? s2[k][p] : L::add_product(s2[k][p], b1[p], in);
        s1[k][p] = L::less_product(delayed, L::load(sections[k].a1 + lane), out);
        s2[k][p] = L::less_product(L::with_sign(in, b2[p]), L::load(sections[k].a2 + lane), out);
      }
    }
    L::store_quotients(value, x_out + i, y_out + i);
  }
  for (std::size_t p = 0, lane = 0; p < kParts; ++p, lane += L::kWidth) {
    for (std::size_t k = 0; k < Count; ++k) {
      L::store(sections[k].s1 + lane, s1[k][p]), L::store(sections[k].s2 + lane, s2[k][p]);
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
