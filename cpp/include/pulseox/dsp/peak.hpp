// The strongest frequency in a band, to a small part of a bin.
//
// The samples lose their mean and take a Hann window; the spectrum is sampled twice a bin or
// finer; a parabola through the logarithms of the top three values gives the peak.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "pulseox/dsp/fft.hpp"
#include "pulseox/dsp/goertzel.hpp"

namespace pulseox::dsp {

enum class Transform { kGoertzel, kFft };

// Where the parabola through three equally spaced values peaks: -0.5 to 0.5 steps from the middle.
inline double vertex(double before, double at, double after) {
  const double bend = 2 * at - before - after;
  if (!(bend > 0)) return 0;
  const double offset = 0.5 * (after - before) / bend;
  return offset < -0.5 ? -0.5 : (offset < 0.5 ? offset : 0.5);
}

std::vector<double> hann(std::size_t n);

class PeakFinder {
 public:
  // For runs of n samples. Frequencies are in the unit of `fs`.
  PeakFinder(std::size_t n, double fs, double low, double high, Transform transform);

  // NaN if x is constant or not finite. Does not allocate.
  double find(const double* x);

 private:
  // The kernel reads whole vectors, which are quicker where they do not straddle a cache line.
  struct alignas(64) Line {
    double values[8];
  };

  void tabulate(double fs);
  void measure_power(const double* x);

  const simd::Kernels* kernels_ = &simd::kernels();
  double low_, high_;
  double first_ = 0, step_ = 0;  // the grid, which reaches one point past each end of the band
  std::size_t points_ = 0;
  std::vector<double> window_, tapered_, power_;
  // One of these three gives the spectrum. A short run's bins come from a table, which has the
  // mean and the window worked in, for half the arithmetic of Goertzel's recursion.
  std::vector<Line> table_;
  std::optional<GoertzelBank> bank_;
  std::optional<FixedFft> fft_;
};

}  // namespace pulseox::dsp
