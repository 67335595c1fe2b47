#include "pulseox/dsp/sliding.hpp"

#include "simd/kernels.hpp"

namespace pulseox::dsp {

void SlidingMean::process(const double* x, double* y, std::size_t n) {
  SlidingReduce::process(x, y, n);
  const auto count = static_cast<double>(window());
  for (std::size_t i = 0; i < n; ++i) y[i] /= count;
}

void SlidingRms::process(const double* x, double* y, std::size_t n) {
  SlidingReduce::process(x, y, n);
  kernels_->root(y, n, 1 / static_cast<double>(window()));
}

}  // namespace pulseox::dsp
