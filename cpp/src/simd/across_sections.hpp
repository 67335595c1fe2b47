// One channel, with its sections spread over the lanes. Each section works one sample behind the
// one before it, so no lane waits for another.
#pragma once

#include "simd/kernels.hpp"

namespace pulseox::simd {
namespace {

template <class L>
double section_step(const dsp::Biquad& c, dsp::BiquadState& s, double x) {
  const double y = L::add_product(s.s1, c.b0, x);
  s.s1 = L::less_product(L::add_product(s.s2, c.b1, x), c.a1, y);
  s.s2 = L::less_product(c.b2 * x, c.a2, y);
  return y;
}

template <class L>
void cascade_in_turn(const dsp::Biquad* sections, dsp::BiquadState* state, std::size_t count,
                     double gain, const double* x, double* y, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) {
    double value = gain * x[i];
    for (std::size_t j = 0; j < count; ++j) value = section_step<L>(sections[j], state[j], value);
    y[i] = value;
  }
}

// Section j lives in lane j / Vectors of vector j % Vectors. Most outputs then feed the same lane
// of the next vector, and a step needs only one shuffle.
template <class L, std::size_t Vectors>
void cascade_skewed(const dsp::Biquad* sections, dsp::BiquadState* state, std::size_t count,
                    double gain, const double* x, double* y, std::size_t n) {
  using V = typename L::V;
  constexpr std::size_t kDepth = Vectors * L::kWidth;
  dsp::Biquad c[kDepth];  // spare lanes pass their input through
  dsp::BiquadState s[kDepth];
  double out[kDepth] = {};
  for (std::size_t j = 0; j < count; ++j) c[j] = sections[j], s[j] = state[j];

  const auto step_some = [&](std::size_t t, std::size_t first, std::size_t end) {
    for (std::size_t j = end; j-- > first;) {
      out[j] = section_step<L>(c[j], s[j], j == 0 ? gain * x[t] : out[j - 1]);
    }
  };
  for (std::size_t t = 0; t + 1 < kDepth; ++t) step_some(t, 0, t + 1);

  V b0[Vectors], b1[Vectors], b2[Vectors], a1[Vectors], a2[Vectors];
  V s1[Vectors], s2[Vectors], last[Vectors];
  for (std::size_t v = 0; v < Vectors; ++v) {
    double rows[8][L::kWidth];
    for (std::size_t lane = 0, j = v; lane < L::kWidth; ++lane, j += Vectors) {
      const double column[8] = {c[j].b0, c[j].b1, c[j].b2, c[j].a1,
                                c[j].a2, s[j].s1, s[j].s2, out[j]};
      for (std::size_t k = 0; k < 8; ++k) rows[k][lane] = column[k];
    }
    b0[v] = L::load(rows[0]), b1[v] = L::load(rows[1]), b2[v] = L::load(rows[2]);
    a1[v] = L::load(rows[3]), a2[v] = L::load(rows[4]);
    s1[v] = L::load(rows[5]), s2[v] = L::load(rows[6]), last[v] = L::load(rows[7]);
  }

  for (std::size_t t = kDepth - 1; t < n; ++t) {
    const V entering = L::shift_in(last[Vectors - 1], gain * x[t]);
    for (std::size_t v = Vectors; v-- > 0;) {
      const V in = v == 0 ? entering : last[v - 1];
      last[v] = L::add_product(s1[v], b0[v], in);
      s1[v] = L::less_product(L::add_product(s2[v], b1[v], in), a1[v], last[v]);
      s2[v] = L::less_product(b2[v] * in, a2[v], last[v]);
    }
    y[t + 1 - kDepth] = L::top(last[Vectors - 1]);
  }

  for (std::size_t v = 0; v < Vectors; ++v) {
    double rows[3][L::kWidth];
    L::store(rows[0], s1[v]), L::store(rows[1], s2[v]), L::store(rows[2], last[v]);
    for (std::size_t lane = 0, j = v; lane < L::kWidth; ++lane, j += Vectors) {
      s[j].s1 = rows[0][lane], s[j].s2 = rows[1][lane], out[j] = rows[2][lane];
    }
  }
  for (std::size_t k = 1; k < kDepth; ++k) {
    step_some(0, k, kDepth);
    y[n - kDepth + k] = out[kDepth - 1];
  }
  for (std::size_t j = 0; j < count; ++j) state[j] = s[j];
}

template <class L>
void cascade(const dsp::Biquad* sections, dsp::BiquadState* state, std::size_t count, double gain,
             const double* x, double* y, std::size_t n) {
  // Three vectors of state and output are what sixteen registers hold.
  constexpr std::size_t kMost = 3 * L::kWidth;
  if (n < 4 * kMost) return cascade_in_turn<L>(sections, state, count, gain, x, y, n);
  while (count > 0) {
    const std::size_t some = count < kMost ? count : kMost;
    const auto run = some <= L::kWidth       ? cascade_skewed<L, 1>
                     : some <= 2 * L::kWidth ? cascade_skewed<L, 2>
                                             : cascade_skewed<L, 3>;
    run(sections, state, some, gain, x, y, n);
    sections += some, state += some, count -= some;
    x = y, gain = 1;
  }
}

}  // namespace
}  // namespace pulseox::simd
