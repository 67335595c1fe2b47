// Several channels, one to a lane. A block is interleaved once, and then passes through up to five
// sections at a time, whose state stays in registers.
#pragma once

#include "simd/kernels.hpp"

namespace pulseox::simd {
namespace {

inline constexpr std::size_t kPass = 5;
inline constexpr std::size_t kFrames = 128;

// Monic sections, each as six rows: b1, b2, a1, a2, s1, s2. `Unit` says that every b2 is 1, as in
// most Butterworth filters, which saves a quarter of the work and changes no bit.
template <class L, bool Unit, std::size_t Count>
PULSEOX_NOINLINE void pass_of(double* rows, double* frames, std::size_t n) {
  using V = typename L::V;
  const auto row = [rows](std::size_t k, std::size_t r) { return rows + (6 * k + r) * L::kWidth; };
  V s1[Count], s2[Count];
  PULSEOX_UNROLL
  for (std::size_t k = 0; k < Count; ++k) s1[k] = L::load(row(k, 4)), s2[k] = L::load(row(k, 5));
  for (std::size_t i = 0; i < n; ++i) {
    V x = L::load(frames + i * L::kWidth);
    PULSEOX_UNROLL
    for (std::size_t k = 0; k < Count; ++k) {
      const V y = x + s1[k];
      s1[k] = L::less_product(L::add_product(s2[k], L::load(row(k, 0)), x), L::load(row(k, 2)), y);
      s2[k] = L::less_product(Unit ? x : L::load(row(k, 1)) * x, L::load(row(k, 3)), y);
      x = y;
    }
    L::store(frames + i * L::kWidth, x);
  }
  PULSEOX_UNROLL
  for (std::size_t k = 0; k < Count; ++k) L::store(row(k, 4), s1[k]), L::store(row(k, 5), s2[k]);
}

// The first kPass of `count` sections.
template <class L, std::size_t Count = 1>
void pass(std::size_t count, double* rows, double* frames, std::size_t n) {
  if constexpr (Count < kPass) {
    if (count > Count) return pass<L, Count + 1>(count, rows, frames, n);
  }
  bool unit = true;
  for (std::size_t k = 0; k < Count; ++k) unit = unit && rows[(6 * k + 1) * L::kWidth] == 1;
  (unit ? pass_of<L, true, Count> : pass_of<L, false, Count>)(rows, frames, n);
}

template <class L>
void interleave(const double* const* x, std::size_t first, std::size_t n, double gain,
                double* frames) {
  using V = typename L::V;
  constexpr std::size_t kWidth = L::kWidth;
  std::size_t i = 0;
  for (; i + kWidth <= n; i += kWidth) {
    V square[kWidth];
    PULSEOX_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) square[c] = L::load(x[c] + first + i) * V(gain);
    L::transpose(square);
    PULSEOX_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) L::store(frames + (i + c) * kWidth, square[c]);
  }
  for (; i < n; ++i) {
    for (std::size_t c = 0; c < kWidth; ++c) frames[i * kWidth + c] = x[c][first + i] * gain;
  }
}

template <class L>
void separate(const double* frames, double* const* y, std::size_t first, std::size_t n) {
  constexpr std::size_t kWidth = L::kWidth;
  std::size_t i = 0;
  for (; i + kWidth <= n; i += kWidth) {
    typename L::V square[kWidth];
    PULSEOX_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) square[c] = L::load(frames + (i + c) * kWidth);
    L::transpose(square);
    PULSEOX_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) L::store(y[c] + first + i, square[c]);
  }
  for (; i < n; ++i) {
    for (std::size_t c = 0; c < kWidth; ++c) y[c][first + i] = frames[i * kWidth + c];
  }
}

template <class L>
void cascade_group(const dsp::Biquad* sections, dsp::BiquadState* state, std::size_t count,
                   double gain, const double* const* x, double* const* y, std::size_t n) {
  constexpr std::size_t kWidth = L::kWidth;
  constexpr std::size_t kMost = 4 * kPass;
  alignas(64) double rows[kMost][6][kWidth];
  alignas(64) double frames[kFrames * kWidth];
  for (std::size_t done = 0; done < count; done += kMost, x = y, gain = 1) {
    const std::size_t some = count - done < kMost ? count - done : kMost;
    for (std::size_t k = 0; k < some; ++k) {
      for (std::size_t c = 0; c < kWidth; ++c) {
        const dsp::Biquad& q = sections[done + k];
        const dsp::BiquadState& s = state[c * count + done + k];
        const double column[6] = {q.b1, q.b2, q.a1, q.a2, s.s1, s.s2};
        for (std::size_t r = 0; r < 6; ++r) rows[k][r][c] = column[r];
      }
    }
    for (std::size_t first = 0; first < n; first += kFrames) {
      const std::size_t size = n - first < kFrames ? n - first : kFrames;
      interleave<L>(x, first, size, gain, frames);
      for (std::size_t k = 0; k < some; k += kPass) {
        pass<L>(some - k, rows[k][0], frames, size);
      }
      separate<L>(frames, y, first, size);
    }
    for (std::size_t k = 0; k < some; ++k) {
      for (std::size_t c = 0; c < kWidth; ++c) {
        dsp::BiquadState& s = state[c * count + done + k];
        s.s1 = rows[k][4][c], s.s2 = rows[k][5][c];
      }
    }
  }
}

}  // namespace
}  // namespace pulseox::simd
