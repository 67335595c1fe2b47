// Two signals, each through two filters, as four lanes. Kernels::filter_quotient has the details.
#pragma once

#include "simd/kernels.hpp"

namespace pulseox::simd {
namespace {

// The numerators are the same in every section, so they take no loads. One division serves two
// samples of both signals.
template <class L, bool Quick, std::size_t Count>
PULSEOX_NOINLINE void quotient_of(QuadSection* sections, const double* x, const double* y,
                                  double* x_out, double* y_out, std::size_t n) {
  using V = typename L::V;
  constexpr std::size_t kParts = 4 / L::kWidth;
  constexpr double kB1[4] = {0, 2, 0, 2};
  V b1[kParts], s1[Count][kParts], s2[Count][kParts];
  for (std::size_t p = 0, lane = 0; p < kParts; ++p, lane += L::kWidth) {
    b1[p] = L::load(kB1 + lane);
    for (std::size_t k = 0; k < Count; ++k) {
      s1[k][p] = L::load(sections[k].s1 + lane), s2[k][p] = L::load(sections[k].s2 + lane);
    }
  }
  // Read afresh at each step, or the coefficients would push the state out of the registers.
  const QuadSection* volatile coefficients = sections;
  // The two delays trade places at each step, so that nothing is moved between registers.
  const auto step = [&](auto& first, auto& second, std::size_t i, V* value) PULSEOX_INLINE {
    const QuadSection* c = coefficients;
    L::load_quad(x + i, y + i, value);
    PULSEOX_UNROLL
    for (std::size_t p = 0; p < kParts; ++p) {
      PULSEOX_UNROLL
      for (std::size_t k = 0; k < Count; ++k) {
        const V in = value[p], out = value[p] = in + first[k][p];
        const V delayed = Quick ? second[k][p] : L::add_product(second[k][p], b1[p], in);
        second[k][p] = L::add_product(delayed, L::load(c[k].c1 + p * L::kWidth), out);
        first[k][p] = L::alternate(L::load(c[k].c2 + p * L::kWidth), out, in, p);
      }
    }
  };
  V earlier[kParts], later[kParts];
  for (std::size_t i = 0; i + 1 < n; i += 2) {
    prefetch(x + i, 2048), prefetch(y + i, 2048);
    step(s1, s2, i, earlier);
    step(s2, s1, i + 1, later);
    L::store_quotients(earlier, later, x_out + i, y_out + i);
  }
  const bool odd = n % 2 == 1;
  if (odd) {
    double x_twice[2], y_twice[2];
    step(s1, s2, n - 1, earlier);
    L::store_quotients(earlier, earlier, x_twice, y_twice);
    x_out[n - 1] = x_twice[0];
    y_out[n - 1] = y_twice[0];
  }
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
