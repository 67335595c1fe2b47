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
  static V shift_in(V v, double x) {
    return _mm512_permutex2var_pd(v, _mm512_setr_epi64(8, 0, 1, 2, 3, 4, 5, 6), _mm512_set1_pd(x));
  }
  static double top(V v) {
    return _mm512_cvtsd_f64(_mm512_permutex2var_pd(v, _mm512_set1_epi64(7), v));
  }
};

}  // namespace

const Kernels& avx512_kernels() {
  static constexpr Kernels kTable = table<Avx512, Avx2>("avx512");
  return kTable;
}

}  // namespace pulseox::simd
