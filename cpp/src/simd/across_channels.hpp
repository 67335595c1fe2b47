// Several channels, one to a lane. A block is interleaved once, and then passes through up to five
// sections at a time, whose state stays in registers.
#pragma once

#include "simd/kernels.hpp"
#include "simd/section.hpp"

namespace pulseox::simd {
namespace {

inline constexpr std::size_t kPass = 5;
inline constexpr std::size_t kFrames = 128;

template <class L, Zeros Kind, std::size_t Count>
PULSEOX_NOINLINE void pass_of(double (*rows)[kRows][L::kWidth], double* frames, std::size_t n) {
  using V = typename L::V;
  V s1[Count], s2[Count];
  PULSEOX_UNROLL
  for (std::size_t k = 0; k < Count; ++k) {
    s1[k] = L::load(rows[k][kS1]), s2[k] = L::load(rows[k][kS2]);
  }
  for (std::size_t i = 0; i < n; ++i) {
    V x = L::load(frames + i * L::kWidth);
    PULSEOX_UNROLL
    for (std::size_t k = 0; k < Count; ++k) x = monic_step<L, Kind>(rows[k], s1[k], s2[k], x);
    L::store(frames + i * L::kWidth, x);
  }
  PULSEOX_UNROLL
  for (std::size_t k = 0; k < Count; ++k) {
    L::store(rows[k][kS1], s1[k]), L::store(rows[k][kS2], s2[k]);
  }
}

// The first kPass of `count` sections.
template <class L, std::size_t Count = 1>
void pass(Zeros kind, std::size_t count, double (*rows)[kRows][L::kWidth], double* frames,
          std::size_t n) {
  if constexpr (Count < kPass) {
    if (count > Count) return pass<L, Count + 1>(kind, count, rows, frames, n);
  }
  const auto run = kind == Zeros::kAtEnds     ? pass_of<L, Zeros::kAtEnds, Count>
                   : kind == Zeros::kOnCircle ? pass_of<L, Zeros::kOnCircle, Count>
                                              : pass_of<L, Zeros::kAny, Count>;
  run(rows, frames, n);
}

// A short cascade leaves registers and time to spare, so it transposes as it goes, a square of
// samples at a time. n is a multiple of the width.
template <class L, Zeros Kind, std::size_t Count>
PULSEOX_NOINLINE void sweep_of(double (*rows)[kRows][L::kWidth], double gain,
                               const double* const* x, double* const* y, std::size_t n) {
  using V = typename L::V;
  constexpr std::size_t kWidth = L::kWidth;
  // A vector store could change any pointer in memory, for all that the compiler knows.
  const double* from[kWidth];
  double* to[kWidth];
  PULSEOX_UNROLL
  for (std::size_t c = 0; c < kWidth; ++c) from[c] = x[c], to[c] = y[c];
  V s1[Count], s2[Count];
  PULSEOX_UNROLL
  for (std::size_t k = 0; k < Count; ++k) {
    s1[k] = L::load(rows[k][kS1]), s2[k] = L::load(rows[k][kS2]);
  }
  for (std::size_t i = 0; i < n; i += kWidth) {
    V square[kWidth];
    L::transpose([&](std::size_t c) { return from[c] + i; }, square);
    PULSEOX_UNROLL
    for (V& value : square) {
      value = value * V(gain);
      PULSEOX_UNROLL
      for (std::size_t k = 0; k < Count; ++k) {
        value = monic_step<L, Kind>(rows[k], s1[k], s2[k], value);
      }
    }
    L::store_transposed(square, [&](std::size_t c) { return to[c] + i; });
    PULSEOX_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) {
      prefetch(from[c] + i, sizeof(double) * kFrames * kWidth);
      prefetch(to[c] + i, sizeof(double) * kFrames * kWidth);
    }
  }
  PULSEOX_UNROLL
  for (std::size_t k = 0; k < Count; ++k) {
    L::store(rows[k][kS1], s1[k]), L::store(rows[k][kS2], s2[k]);
  }
}

template <class L, std::size_t Count = 1>
void sweep(Zeros kind, std::size_t count, double (*rows)[kRows][L::kWidth], double gain,
           const double* const* x, double* const* y, std::size_t n) {
  if constexpr (Count < kPass) {
    if (count > Count) return sweep<L, Count + 1>(kind, count, rows, gain, x, y, n);
  }
  const auto run = kind == Zeros::kAtEnds     ? sweep_of<L, Zeros::kAtEnds, Count>
                   : kind == Zeros::kOnCircle ? sweep_of<L, Zeros::kOnCircle, Count>
                                              : sweep_of<L, Zeros::kAny, Count>;
  run(rows, gain, x, y, n);
}

template <class L>
void interleave(const double* const* x, std::size_t first, std::size_t n, double gain,
                double* frames) {
  using V = typename L::V;
  constexpr std::size_t kWidth = L::kWidth;
  std::size_t i = 0;
  for (; i + kWidth <= n; i += kWidth) {
    V square[kWidth];
    L::transpose([&](std::size_t c) { return x[c] + first + i; }, square);
    PULSEOX_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) {
      prefetch(x[c] + first + i, sizeof(double) * kFrames);
      L::store(frames + (i + c) * kWidth, square[c] * V(gain));
    }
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
    L::transpose([&](std::size_t c) { return frames + (i + c) * kWidth; }, square);
    PULSEOX_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) {
      prefetch(y[c] + first + i, sizeof(double) * kFrames);
      L::store(y[c] + first + i, square[c]);
    }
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
  alignas(64) double rows[kMost][kRows][kWidth];
  alignas(64) double frames[kFrames * kWidth];
  const Zeros kind = zeros_of(sections, count);
  for (std::size_t done = 0; done < count; done += kMost, x = y, gain = 1) {
    const std::size_t some = count - done < kMost ? count - done : kMost;
    for (std::size_t k = 0; k < some; ++k) {
      for (std::size_t c = 0; c < kWidth; ++c) {
        const dsp::Biquad& q = sections[done + k];
        const dsp::BiquadState& s = state[c * count + done + k];
        const double column[kOut] = {q.b1, q.b2, q.a1, q.a2, s.s1, s.s2};
        for (std::size_t r = 0; r < kOut; ++r) rows[k][r][c] = column[r];
      }
    }
    const std::size_t swept = some <= kPass ? n - n % kWidth : 0;
    if (swept > 0) sweep<L>(kind, some, rows, gain, x, y, swept);
    for (std::size_t first = swept; first < n; first += kFrames) {
      const std::size_t size = n - first < kFrames ? n - first : kFrames;
      interleave<L>(x, first, size, gain, frames);
      for (std::size_t k = 0; k < some; k += kPass) pass<L>(kind, some - k, rows + k, frames, size);
      separate<L>(frames, y, first, size);
    }
    for (std::size_t k = 0; k < some; ++k) {
      for (std::size_t c = 0; c < kWidth; ++c) {
        dsp::BiquadState& s = state[c * count + done + k];
        s.s1 = rows[k][kS1][c], s.s2 = rows[k][kS2][c];
      }
    }
  }
}

}  // namespace
}  // namespace pulseox::simd
