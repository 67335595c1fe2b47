#include "pulseox/dsp/sliding.hpp"

#include "pulseox/simd.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {

void Rms::finish(double* y, std::size_t n, double window) {
  simd::kernels().root(y, n, 1 / window);
}

}  // namespace pulseox::dsp
