// Real FFTs, with NumPy's scaling.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace pulseox::dsp {

// Any length; n / 2 + 1 bins. These allocate, so they are for whole arrays. rfft takes `rows`
// signals that follow each other, and gives their spectra likewise.
void rfft(const double* x, std::size_t n, std::complex<double>* spectrum, std::size_t rows = 1);
void irfft(const std::complex<double>* spectrum, std::size_t n, double* x);

// A radix-2 FFT of one fixed size that never allocates after construction: slower than rfft, but
// fit for a stream.
class FixedFft {
 public:
  // The size is the first power of two that is at least `least`.
  explicit FixedFft(std::size_t least);

  std::size_t size() const { return bins_.size(); }

  // Pads x with zeros to size().
  const std::vector<std::complex<double>>& transform(const double* x, std::size_t n);

 private:
  std::vector<std::complex<double>> twiddles_, bins_;
  std::vector<std::size_t> reversed_;
};

}  // namespace pulseox::dsp
