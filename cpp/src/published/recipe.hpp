// What the published methods share, after Kim et al. 2017: each channel becomes S = AC / DC, and
// one window of S gives the pulse rate, the perfusion index and the log-RMS ratio.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/dsp/butterworth.hpp"
#include "pulseox/dsp/history.hpp"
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

  // Takes a whole window of each colour, which ends just before these samples.
  void fill(const double* red_end, const double* ir_end);

  // The same, for less, if it is called for every reading. It reads only the last reach() samples.
  void advance(const double* red_end, const double* ir_end);
  std::size_t reach() const { return reach_; }

  // The samples times `gain` are S.
  Reading measure(double gain = 1);

  void state(Archive& archive) {
    archive(parts_, ends_, oldest_);
    thinned_.state(archive);
  }

 private:
  void add_part(const double* red, const double* ir);
  void thin(const double* ir, std::size_t count);

  const simd::Kernels* kernels_ = &simd::kernels();
  std::size_t size_;
  double per_root_size_;
  std::size_t stride_;  // S is band-limited, so its spectrum needs only some of the samples
  std::size_t kept_;    // how many of a window those are
  std::size_t step_;    // a window is a whole number of these
  std::size_t reach_;
  std::size_t fresh_;                  // how many of the kept samples a step replaces
  std::vector<simd::Products> parts_;  // a ring, with the sums of each step
  std::vector<simd::Extremes> ends_;   // and its least and greatest infrared
  std::size_t oldest_ = 0;
  dsp::History<double> thinned_;
  dsp::PeakFinder peak_;
};

}  // namespace pulseox::published
