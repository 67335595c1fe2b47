#include "pulseox/dsp/fft.hpp"

#include <algorithm>
#include <type_traits>

#include "pulseox/numbers.hpp"
#include "simd/kernels.hpp"

// GCC 12 warns, wrongly, about the vectors in pocketfft's own work space.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#define POCKETFFT_NO_MULTITHREADING
#define POCKETFFT_NO_VECTORS  // rfft brings its own
#if __has_include(<pocketfft.hpp>)
#include <pocketfft.hpp>
#else
#include <pocketfft_hdronly.h>
#endif
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

namespace pulseox::dsp {
namespace {

using Complex = std::complex<double>;

// Two rows side by side, where the compiler can do arithmetic on such a thing.
#ifdef __GNUC__
using RowPair = double __attribute__((vector_size(2 * sizeof(double))));
#else
using RowPair = double;
#endif

// Transforms as many rows as a Lanes holds at a time, and returns how many that made in all.
// pocketfft's own loop over rows spends as long in copying as in the transform.
template <class Lanes>
std::size_t rfft_rows(const pocketfft::detail::pocketfft_r<double>& plan, const double* x,
                      std::size_t rows, Complex* spectra) {
  constexpr std::size_t kRows = std::is_same_v<Lanes, double> ? 1 : 2;
  if (rows < kRows) return 0;
  const std::size_t n = plan.length();
  const std::size_t bins = n / 2 + 1;
  // The transform turns samples 1 to n into the bins' parts, less the first bin's imaginary one.
  std::vector<Lanes> work(n + 2);
  auto* parts = reinterpret_cast<double*>(work.data());
  for (std::size_t row = 0; row + kRows <= rows; row += kRows) {
    const double* samples = x + row * n;
    for (std::size_t i = 0; i < n; ++i) {
      simd::prefetch(samples + kRows * i, kRows * n * sizeof(double));
      for (std::size_t k = 0; k < kRows; ++k) parts[(i + 1) * kRows + k] = samples[k * n + i];
    }
    plan.exec(&work[1], 1.0, true);
    work[0] = work[1];
    work[1] = Lanes{};
    Complex* out = spectra + row * bins;
    for (std::size_t bin = 0; bin < bins; ++bin) {
      simd::prefetch(out + kRows * bin, kRows * bins * sizeof(Complex));
      for (std::size_t k = 0; k < kRows; ++k) {
        out[k * bins + bin] = {parts[2 * bin * kRows + k], parts[(2 * bin + 1) * kRows + k]};
      }
    }
  }
  return rows - rows % kRows;
}

}  // namespace

void rfft(const double* x, std::size_t n, Complex* spectrum, std::size_t rows) {
  require(n > 0, "an FFT needs at least one sample");
  const pocketfft::detail::pocketfft_r<double> plan(n);
  const std::size_t done = rfft_rows<RowPair>(plan, x, rows, spectrum);
  rfft_rows<double>(plan, x + done * n, rows - done, spectrum + done * (n / 2 + 1));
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
