#include "simd/avx2_lanes.hpp"
#include "simd/table.hpp"

const pulseox::simd::Kernels& pulseox::simd::avx2_kernels() {
  static constexpr Kernels kTable = table<Avx2>("avx2");
  return kTable;
}
