// GCC 12 warns, wrongly, about the undefined vectors in its own AVX-512 header.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include "simd/avx2_lanes.hpp"
#include "simd/table.hpp"

namespace pulseox::simd {
namespace {

struct Avx512 : XsimdLanes<xsimd::avx512f, true> {
  // xsimd's would round twice.
  static V negated_sum(V sum, V a, V b) { return _mm512_fnmsub_pd(a, b, sum); }

  static V after(V v, V before) {
    return _mm512_castsi512_pd(
        _mm512_alignr_epi64(_mm512_castpd_si512(v), _mm512_castpd_si512(before), 7));
  }
  static V shift_in(V v, double x) { return after(v, V(x)); }
  static double top(V v) { return _mm512_cvtsd_f64(after(v, v)); }

  // xsimd's goes through memory, a value at a time.
  template <class Rows>
  static void transpose(Rows row, V* columns) {
    for (std::size_t c = 0; c < 8; c += 4) {
      const auto halves = [&](std::size_t r) {
        const __m512d low = _mm512_castpd256_pd512(_mm256_loadu_pd(row(r) + c));
        return _mm512_insertf64x4(low, _mm256_loadu_pd(row(r + 2) + c), 1);
      };
      const auto join = [&](std::size_t first, __m512d upper, __m512d lower) {
        columns[first] = _mm512_shuffle_f64x2(upper, lower, 0x88);
        columns[first + 2] = _mm512_shuffle_f64x2(upper, lower, 0xDD);
      };
      const __m512d r0 = halves(0), r1 = halves(1), r4 = halves(4), r5 = halves(5);
      join(c, _mm512_unpacklo_pd(r0, r1), _mm512_unpacklo_pd(r4, r5));
      join(c + 1, _mm512_unpackhi_pd(r0, r1), _mm512_unpackhi_pd(r4, r5));
    }
  }

  template <class Rows>
  static void store_transposed(V* columns, Rows row) {
    alignas(64) double square[8][8];
    for (std::size_t c = 0; c < 8; ++c) store(square[c], columns[c]);
    transpose([&](std::size_t r) { return square[r]; }, columns);
    for (std::size_t r = 0; r < 8; ++r) store(row(r), columns[r]);
  }
};

}  // namespace

const Kernels& avx512_kernels() {
  static constexpr Kernels kTable = table<Avx512, Avx2>("avx512");
  return kTable;
}

}  // namespace pulseox::simd
