#include "simd/lanes.hpp"
#include "simd/table.hpp"

namespace pulseox::simd {
namespace {

struct Avx2 : XsimdLanes<xsimd::fma3<xsimd::avx2>, true> {
  // Moves every lane up by one, with x in the lowest.
  static V shift_in(V v, double x) {
    return _mm256_blend_pd(_mm256_permute4x64_pd(v, 0x93), _mm256_set1_pd(x), 1);
  }
  static double top(V v) { return _mm256_cvtsd_f64(_mm256_permute4x64_pd(v, 0x93)); }
};

}  // namespace

const Kernels& avx2_kernels() {
  static constexpr Kernels kTable = table<Avx2>("avx2");
  return kTable;
}

}  // namespace pulseox::simd
