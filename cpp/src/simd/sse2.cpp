#include "simd/lanes.hpp"
#include "simd/table.hpp"

namespace pulseox::simd {
namespace {

struct Sse2 : XsimdLanes<xsimd::sse2, false> {
  static V shift_in(V v, double x) { return _mm_unpacklo_pd(_mm_set_sd(x), v); }
  static double top(V v) { return _mm_cvtsd_f64(_mm_unpackhi_pd(v, v)); }
};

}  // namespace

const Kernels& sse2_kernels() {
  static constexpr Kernels kTable = table<Sse2>("sse2");
  return kTable;
}

}  // namespace pulseox::simd
