#include "pulseox/dsp/sliding.hpp"

#include "pulseox/simd.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {

void Rms::finish(double* y, std::size_t n, double window) {
  simd::kernels().root(y, n, 1 / window);
}

void Rms::whole_window(const double* x, const double* ring, double* new_ring, double* y,
                       std::size_t n) {
  simd::kernels().rms_of_window(x, ring, new_ring, y, n);
}

}  // namespace pulseox::dsp
