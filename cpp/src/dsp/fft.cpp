#include "pulseox/dsp/fft.hpp"

#include <algorithm>

#include "pulseox/numbers.hpp"

#define POCKETFFT_NO_MULTITHREADING
#define POCKETFFT_NO_VECTORS  // they serve only many rows at once
#if __has_include(<pocketfft.hpp>)
#include <pocketfft.hpp>
#else
#include <pocketfft_hdronly.h>
#endif

namespace pulseox::dsp {
namespace {

using Complex = std::complex<double>;

}  // namespace

void rfft(const double* x, std::size_t n, Complex* spectrum) {
  require(n > 0, "an FFT needs at least one sample");
  pocketfft::r2c({n}, {sizeof(double)}, {sizeof(Complex)}, 0, true, x, spectrum, 1.0);
}

void irfft(const Complex* spectrum, std::size_t n, double* x) {
  require(n > 0, "an FFT needs at least one sample");
  pocketfft::c2r({n}, {sizeof(Complex)}, {sizeof(double)}, 0, false, spectrum, x,
                 1 / static_cast<double>(n));
}

FixedFft::FixedFft(std::size_t least) {
  std::size_t n = 2;
  while (n < least) n *= 2;
  bins_.resize(n);
  reversed_.resize(n);
  for (std::size_t i = 1; i < n; ++i) reversed_[i] = reversed_[i / 2] / 2 + (i % 2) * (n / 2);
  for (std::size_t i = 0; i < n / 2; ++i) {
    twiddles_.push_back(
        std::polar(1.0, -2 * kPi * static_cast<double>(i) / static_cast<double>(n)));
  }
}

const std::vector<Complex>& FixedFft::transform(const double* x, std::size_t n) {
  std::fill(bins_.begin(), bins_.end(), 0);
  for (std::size_t i = 0; i < n; ++i) bins_[reversed_[i]] = x[i];
  for (std::size_t half = 1, step = size() / 2; half < size(); half *= 2, step /= 2) {
    for (std::size_t start = 0; start < size(); start += 2 * half) {
      for (std::size_t k = 0; k < half; ++k) {
        // Written out, since the operator checks every product for infinities.
        const Complex w = twiddles_[k * step], b = bins_[start + half + k];
        const Complex turned{w.real() * b.real() - w.imag() * b.imag(),
                             w.real() * b.imag() + w.imag() * b.real()};
        bins_[start + half + k] = bins_[start + k] - turned;
        bins_[start + k] += turned;
      }
    }
  }
  return bins_;
}

}  // namespace pulseox::dsp
