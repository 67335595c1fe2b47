#pragma once

#include "spectra.hpp"

namespace pulseox::core {

// The mean products of the two colours over some of the bins.
struct Covariance {
  float red_red;
  float red_ir;
  float ir_ir;

  // The power of red - mix × infrared.
  float without(float mix) const {
    return greater(red_red - mix * (2 * red_ir - mix * ir_ir), 0.0F) + kTiny;
  }
};

// A measurement of R, and its variance.
struct Estimate {
  float ratio = kNone;
  float variance = kHuge;
};

// The pulse with the movement taken out of it, as red - Q × infrared.
struct CleanPulse {
  float rms;       // of (R - Q) s
  float noise;     // the mean square of what else is left beside it
  float size;      // the RMS of s in infrared, with the sign of R - Q
  float variance;  // of that size
  float first;     // the share of its power that is in the first harmonic
};

// One window's spectra, split into the bins that a pulse at a known rate fills and the bins between
// them. What lies between is noise if it is another in each colour, and else it is movement.
class Harmonics {
 public:
  // `rate` is in beats a minute. With NaN, or with one colour, there is nothing to split.
  void split(const Spectra& spectra, float rate);

  // Nothing else may be asked unless this is so.
  bool measured() const { return spectra_ != nullptr; }

  // The movement's power between the harmonics, over infrared's in them; 0 if there is only noise.
  float movement() const;

  // Whether what lies between them has another ratio than what lies in them.
  bool distinct() const;

  // Whether the colours differ as much between the harmonics as in them, as they do in noise.
  bool only_noise_differs() const;

  // A slow pulse's harmonics are so close that another source shows mostly in them, not between.
  bool may_hide_a_source() const { return rate_ < kCloseHarmonics && !only_noise_differs(); }

  // Whether there is a line between the harmonics, at a rate that a pulse can have and with a ratio
  // of its own. Either of the two might then be the pulse.
  bool has_rival() const;

  // R, if there is only noise. The noise's own power is taken off, or it would pull R toward 0.
  Estimate ratio_in_noise() const;

  // The movement's ratio, Q: the mix that leaves the least between the harmonics beside what it
  // leaves in them.
  float movement_ratio() const;

  CleanPulse without(float movement_ratio) const;

 private:
  Covariance weighted(const Bins& weights) const;

  const Spectra* spectra_ = nullptr;
  Bins mask_;  // 1 in the harmonics, and 0 between them
  Covariance inside_;
  Covariance between_;
  float bins_between_;
  float rate_;
  int first_bins_;  // those below the second harmonic
};

}  // namespace pulseox::core
