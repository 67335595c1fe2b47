#pragma once

#include "trace.hpp"

namespace pulseox::core {

// The skew of the slope over the last seconds. A pulse rises faster than it falls; a sine does not.
float skew_of_slope(const Trace& trace);

// Says which way up the signal is, since some front ends give it upside down.
//
// A pulse rises faster than it falls, which shows in the skew of its slope. A sensor with a strong
// high-pass loses that, but its crests are sharper than its troughs, which shows in the skew of the
// signal itself.
class Polarity {
 public:
  // Looks at the `count` newest frames.
  void update(const Trace& trace, int count);

  // The signal has started again, and may be another way up.
  void doubt() { seconds_seen_ = 0; }

  // Whether it has seen all the seconds that it averages over.
  bool seasoned() const { return seconds_seen_ == kPolaritySeconds; }

  // 1, or -1 if the signal is upside down.
  float sign() const { return sign_; }

  // The skews together, the right way up. A sine has none.
  float skew() const { return sign_ * (steep_ + sharp_); }

  // From 0 to 1: how far the signal looks like that of such a sensor, which rings after each beat.
  float ringing() const;

 private:
  // Running means of a signal's powers. A second of a slow pulse may hold no beat.
  struct Powers {
    float squares = 0;
    float cubes = 0;

    // Takes n values, measured from `middle`, and returns the skew so far, from -1 to 1.
    float add(const float* x, int n, float middle, float gain);
  };

  Powers slope_;
  Powers level_;
  float steep_ = 0;  // the skew of the slope
  float sharp_ = 0;  // and of the signal
  float sign_ = 1;
  int seconds_seen_ = 0;
};

}  // namespace pulseox::core
