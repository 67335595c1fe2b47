// What the published methods share, after Kim et al. 2017: each channel becomes S = AC / DC, and
// one window of S gives the pulse rate, the perfusion index and the log-RMS ratio.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/dsp/butterworth.hpp"
#include "pulseox/dsp/peak.hpp"
#include "pulseox/oximetry/options.hpp"
#include "pulseox/oximetry/vitals.hpp"
#include "simd/kernels.hpp"

namespace pulseox::published {

inline constexpr double kBaselineHz = 0.2;

// No pulse moves the light by this share from one sample to the next: the gain has changed, or
// the finger was lifted.
inline constexpr double kStepShare = 0.25;

inline dsp::Sections ac_filter(double fs, const Options& options) {
  return dsp::bandpass(options.order / 2, options.band_low, options.band_high, fs);
}

inline dsp::Sections dc_filter(double fs, const Options& options) {
  return dsp::lowpass(options.order, kBaselineHz, fs);
}

class WindowMeter {
 public:
  WindowMeter(double fs, const Options& options);

  std::size_t size() const { return size_; }

  // From size() samples for each colour, which times `gain` are S. They end at sample `end`.
  Reading measure(const double* red, const double* ir, std::uint64_t end, double gain = 1);

  void state(Archive& archive) { archive(parts_, last_end_); }

 private:
  simd::Products sum_window(const double* red, const double* ir, std::uint64_t end);

  const simd::Kernels* kernels_ = &simd::kernels();
  std::size_t size_;
  std::size_t stride_;  // S is band-limited, so its spectrum needs only some of the samples
  std::vector<double> thinned_;
  dsp::PeakFinder peak_;
  // Where a window is a whole number of steps, all but its newest part was summed for the last one.
  std::vector<simd::Products> parts_;
  std::uint64_t last_end_ = 0;
};

}  // namespace pulseox::published
