// One channel, with its sections spread over the lanes. Each section works one sample behind the
// one before it, so no lane waits for another.
#pragma once

#include "simd/kernels.hpp"
#include "simd/section.hpp"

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

// Monic sections. Section j lives in lane j / Vectors of vector j % Vectors: most outputs then feed
// the same lane of the next vector, and a step needs only one shuffle.
template <class L, Zeros Kind, std::size_t Vectors>
PULSEOX_NOINLINE void run_skewed(double (*rows)[kRows][L::kWidth], double gain, const double* x,
                                 double* y, std::size_t n) {
  using V = typename L::V;
  V s1[Vectors], s2[Vectors], out[Vectors];
  PULSEOX_UNROLL
  for (std::size_t v = 0; v < Vectors; ++v) {
    s1[v] = L::load(rows[v][kS1]), s2[v] = L::load(rows[v][kS2]), out[v] = L::load(rows[v][kOut]);
  }
  double unused;
  double* leaving = &unused;
  PULSEOX_UNROLL_BY_4
  for (std::size_t t = 0; t < n; leaving = y + t++) {
    // The last step's output is stored here, where it shares its shuffle with this step's input.
    const V entering = L::shift_in(out[Vectors - 1], gain * x[t]);
    *leaving = L::top(out[Vectors - 1]);
    PULSEOX_UNROLL
    for (std::size_t back = 1; back <= Vectors; ++back) {
      const std::size_t v = Vectors - back;
      out[v] = monic_step<L, Kind>(rows[v], s1[v], s2[v], v == 0 ? entering : out[v - 1]);
    }
  }
  *leaving = L::top(out[Vectors - 1]);
  PULSEOX_UNROLL
  for (std::size_t v = 0; v < Vectors; ++v) {
    L::store(rows[v][kS1], s1[v]), L::store(rows[v][kS2], s2[v]), L::store(rows[v][kOut], out[v]);
  }
}

// Fills the pipeline a section at a time, runs it, and drains it.
template <class L, std::size_t Vectors>
void cascade_skewed(const dsp::Biquad* sections, dsp::BiquadState* state, std::size_t count,
                    double gain, const double* x, double* y, std::size_t n) {
  constexpr std::size_t kDepth = Vectors * L::kWidth;
  const Zeros kind = zeros_of(sections, count);
  dsp::Biquad c[kDepth];
  // Spare lanes pass their input through: their poles cancel their zeros.
  for (dsp::Biquad& spare : c) spare.b2 = spare.a2 = kind == Zeros::kAtEnds ? -1 : 1;
  dsp::BiquadState s[kDepth];
  double out[kDepth] = {};
  for (std::size_t j = 0; j < count; ++j) c[j] = sections[j], s[j] = state[j];
  const auto step_some = [&](std::size_t t, std::size_t first, std::size_t end) {
    for (std::size_t j = end; j-- > first;) {
      out[j] = section_step<L>(c[j], s[j], j == 0 ? gain * x[t] : out[j - 1]);
    }
  };
  for (std::size_t t = 0; t + 1 < kDepth; ++t) step_some(t, 0, t + 1);

  alignas(64) double rows[Vectors][kRows][L::kWidth];
  for (std::size_t j = 0; j < kDepth; ++j) {
    const double column[kRows] = {c[j].b1, c[j].b2, c[j].a1, c[j].a2, s[j].s1, s[j].s2, out[j]};
    for (std::size_t r = 0; r < kRows; ++r) rows[j % Vectors][r][j / Vectors] = column[r];
  }
  const auto run = kind == Zeros::kAtEnds     ? run_skewed<L, Zeros::kAtEnds, Vectors>
                   : kind == Zeros::kOnCircle ? run_skewed<L, Zeros::kOnCircle, Vectors>
                                              : run_skewed<L, Zeros::kAny, Vectors>;
  run(rows, gain, x + kDepth - 1, y, n - (kDepth - 1));
  for (std::size_t j = 0; j < kDepth; ++j) {
    const auto at = [&](Row row) { return rows[j % Vectors][row][j / Vectors]; };
    s[j].s1 = at(kS1), s[j].s2 = at(kS2), out[j] = at(kOut);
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
  bool monic = true;
  for (std::size_t j = 0; j < count; ++j) monic = monic && sections[j].b0 == 1;
  if (!monic || n < 4 * kMost) return cascade_in_turn<L>(sections, state, count, gain, x, y, n);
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
