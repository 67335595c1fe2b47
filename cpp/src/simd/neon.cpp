#include "simd/lanes.hpp"
#include "simd/table.hpp"

namespace pulseox::simd {
namespace {

struct Neon : XsimdLanes<xsimd::neon64, true> {
  // xsimd's would round twice.
  using XsimdLanes::less_product;
  static V less_product(V sum, V a, V b) { return vfmsq_f64(sum, a, b); }
  static V negated_sum(V sum, V a, V b) { return vfmsq_f64(vnegq_f64(sum), a, b); }

  static V shift_in(V v, double x) { return vextq_f64(vdupq_n_f64(x), v, 1); }
  static double top(V v) { return vgetq_lane_f64(v, 1); }
};

}  // namespace

const Kernels& neon_kernels() {
  static constexpr Kernels kTable = table<Neon>("neon");
  return kTable;
}

}  // namespace pulseox::simd
