// The table of inner loops. Each instruction set fills one in from the templates beside this file.
#pragma once

#include <cstddef>

#include "pulseox/dsp/biquad.hpp"

namespace pulseox::simd {

inline constexpr std::size_t kMaxLanes = 8;
inline constexpr std::size_t kGoertzelPadding = 32;

// Four monic sections side by side, each with coefficients of its own.
struct alignas(32) QuadSection {
  double b1[4], b2[4], a1[4], a2[4], s1[4], s2[4];
};

struct Products {
  double xx, yy, xy;
};

struct Kernels {
  const char* name;
  std::size_t lanes;

  // One channel through `count` sections; x may be y.
  void (*cascade)(const dsp::Biquad* sections, dsp::BiquadState* state, std::size_t count,
                  double gain, const double* x, double* y, std::size_t n);

  // `lanes` channels through monic sections, with `count` states for each. Rounds as `cascade`.
  void (*cascade_group)(const dsp::Biquad* sections, dsp::BiquadState* state, std::size_t count,
                        double gain, const double* const* x, double* const* y, std::size_t n);

  // Sends x and y each through two filters (lanes: x, y, x, y) and writes the first's output over
  // the second's, times `gain`.
  void (*filter_quotient)(QuadSection* sections, std::size_t count, double gain, const double* x,
                          const double* y, double* x_out, double* y_out, std::size_t n);

  // The arrays are padded to a multiple of kGoertzelPadding.
  void (*goertzel)(const double* twice_cosine, double* s1, double* s2, std::size_t bins,
                   const double* x, std::size_t n);

  double (*dot)(const double* x, const double* y, std::size_t n);
  Products (*products)(const double* x, const double* y, std::size_t n);

  // x = sqrt(x · scale)
  void (*root)(double* x, std::size_t n, double scale);

  // How many leading samples each differ from the one before by under `share` of it.
  // Zero, NaN and infinity never do.
  std::size_t (*steady_run)(const double* x, std::size_t n, double previous, double share);
};

const Kernels& scalar_kernels();
const Kernels& sse2_kernels();
const Kernels& avx2_kernels();
const Kernels& avx512_kernels();
const Kernels& neon_kernels();

}  // namespace pulseox::simd
