// The table of inner loops. Each instruction set fills one in from the templates beside this file.
#pragma once

#include <cstddef>
#include <cstdint>

#include "pulseox/dsp/biquad.hpp"

// These keep a filter's state in registers. If its loop is inlined, the coefficients get them; and
// an array of vectors stays in memory unless the loops over it are unrolled early.
#ifdef _MSC_VER
#define PULSEOX_NOINLINE __declspec(noinline)
#define PULSEOX_INLINE
#define PULSEOX_UNROLL
#define PULSEOX_UNROLL_BY_4
#else
#define PULSEOX_NOINLINE __attribute__((noinline))
#define PULSEOX_INLINE __attribute__((always_inline))
#define PULSEOX_UNROLL _Pragma("GCC unroll 16")
#define PULSEOX_UNROLL_BY_4 _Pragma("GCC unroll 4")
#endif

namespace pulseox::simd {

// Asks for the memory so many bytes after `at`, which need not exist.
static inline void prefetch([[maybe_unused]] const void* at, [[maybe_unused]] std::size_t ahead) {
#ifndef _MSC_VER
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved out of its array
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(at) + ahead));
#endif
}

inline constexpr std::size_t kMaxLanes = 8;
// Each takes two registers, of sixteen. Wide vectors need fewer to cover a pulse's band.
constexpr std::size_t goertzel_chains(std::size_t lanes) { return lanes < 8 ? 7 : 4; }
constexpr std::size_t folded_bins(std::size_t lanes) { return goertzel_chains(lanes) * lanes; }
inline constexpr std::size_t kMostFolded = 64;  // rows
inline constexpr std::size_t kMaxQuadSections = 10;

// Four sections side by side. The numerator is (1, 0, -1) in the even lanes, as in a Butterworth
// band-pass, and (1, 2, 1) in the odd ones, as in a low-pass. The denominator is (1, -c1, -c2).
struct alignas(32) QuadSection {
  double c1[4], c2[4], s1[4], s2[4];
};

struct Products {
  double xx, yy, xy;
};

struct Extremes {
  double least, greatest;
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

  // Sends x and y each through two filters (lanes: x, x, y, y), and writes the first's output over
  // the second's. With `quick`, the second's numerators are (1, 0, 1).
  void (*filter_quotient)(QuadSection* sections, std::size_t count, bool quick, const double* x,
                          const double* y, double* x_out, double* y_out, std::size_t n);

  // The arrays are padded to a multiple of goertzel_chains × lanes.
  void (*goertzel)(const double* twice_cosine, double* s1, double* s2, std::size_t bins,
                   const double* x, std::size_t n);

  // The same bits for goertzel_chains rows at once. Each has `bins` delays, a multiple of `lanes`.
  void (*goertzel_rows)(const double* twice_cosine, double* s1, double* s2, std::size_t bins,
                        const double* const* x, std::size_t n);

  // y += weights[k] · row k, for each k in turn. The rows start `stride` values apart.
  void (*add_rows)(const double* rows, std::size_t stride, const double* weights, std::size_t count,
                   double* y, std::size_t n);

  double (*dot)(const double* x, const double* y, std::size_t n);
  Products (*products)(const double* x, const double* y, std::size_t n);

  // Of one or more values. With a NaN among them, each may be any of the values.
  Extremes (*extremes)(const double* x, std::size_t n);

  // The squared size of each bin of a transform whose cosine parts are even about the middle of x,
  // whose sine parts are odd, and which ignores a constant. A constant x gives zeros exactly.
  // For each group of folded_bins(lanes) bins, the table has (n + 1) / 2 rows: cosines, then sines.
  void (*folded_power)(const double* x, std::size_t n, const double* table, std::size_t bins,
                       double* power);

  // y = (x - its mean) · window. A constant x gives zeros exactly.
  void (*taper)(const double* x, const double* window, double* y, std::size_t n);

  // x = sqrt(x · scale)
  void (*root)(double* x, std::size_t n, double scale);

  // The sliding RMS over a whole window of n samples, to the bit as dsp::SlidingRms gives it.
  // tails[i] is the last window's sum of squares from i on, and new_tails gets this one's.
  void (*rms_of_window)(const double* x, const double* tails, double* new_tails, double* y,
                        std::size_t n);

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
