// Four lanes, for the AVX2 path and for the AVX-512 path's four-lane kernel.
#pragma once

#include "simd/lanes.hpp"

namespace pulseox::simd {
namespace {

struct Avx2 : XsimdLanes<xsimd::fma3<xsimd::avx2>, true> {
  static V shift_in(V v, double x) {
    return _mm256_blend_pd(_mm256_permute4x64_pd(v, 0x93), _mm256_set1_pd(x), 1);
  }
  static double top(V v) { return _mm256_cvtsd_f64(_mm256_permute4x64_pd(v, 0x93)); }

  // Loading by halves leaves no shuffle that crosses the middle of a vector, which is the slow
  // kind.
  template <class Rows>
  static void transpose(Rows row, V* columns) {
    for (std::size_t c = 0; c < 4; c += 2) {
      const auto halves = [&](std::size_t r) {
        const __m256d low = _mm256_castpd128_pd256(_mm_loadu_pd(row(r) + c));
        return _mm256_insertf128_pd(low, _mm_loadu_pd(row(r + 2) + c), 1);
      };
      const __m256d even = halves(0), odd = halves(1);
      columns[c] = _mm256_unpacklo_pd(even, odd), columns[c + 1] = _mm256_unpackhi_pd(even, odd);
    }
  }

  template <class Rows>
  static void store_transposed(V* columns, Rows row) {
    for (std::size_t c = 0; c < 4; c += 2) {
      const auto halves = [&](std::size_t r, __m256d both) {
        _mm_storeu_pd(row(r) + c, _mm256_castpd256_pd128(both));
        _mm_storeu_pd(row(r + 2) + c, _mm256_extractf128_pd(both, 1));
      };
      halves(0, _mm256_unpacklo_pd(columns[c], columns[c + 1]));
      halves(1, _mm256_unpackhi_pd(columns[c], columns[c + 1]));
    }
  }

  static V alternate(V a, V b, V c, std::size_t /*part*/) { return _mm256_fmaddsub_pd(a, b, c); }
  static void load_quad(const double* x, const double* y, V* quad) {
    *quad = _mm256_blend_pd(_mm256_broadcast_sd(x), _mm256_broadcast_sd(y), 0xC);
  }
  static void store_quotients(const V* first, const V* second, double* x, double* y) {
    const __m256d all =
        _mm256_div_pd(_mm256_unpacklo_pd(*first, *second), _mm256_unpackhi_pd(*first, *second));
    _mm_storeu_pd(x, _mm256_castpd256_pd128(all));
    _mm_storeu_pd(y, _mm256_extractf128_pd(all, 1));
  }
};

}  // namespace
}  // namespace pulseox::simd
