// From samples to frames, for two channels at once.
#pragma once

#include <cmath>
#include <cstddef>

#include "pulseox/dsp/butterworth.hpp"
#include "pulseox/numbers.hpp"
#include "robust/pair.hpp"

namespace pulseox::robust {

// Samples to a frame: the inner rate is 22 to 44 Hz, or fs if that is lower.
inline std::size_t frame_size(double fs) { return fs < 44 ? 1 : static_cast<std::size_t>(fs / 22); }

// One pole at `corner` Hz keeps this share of its state from frame to frame.
inline double pole(double corner, double rate) { return std::exp(-2 * kPi * corner / rate); }

// A triangular window two frames wide. Its double zeros sit on all that would alias to the pulse's
// band, and it costs two additions a sample.
class Decimator {
 public:
  // Takes samples of the current frame, and returns how many were missing. Where either channel is
  // not finite, both repeat the sample before.
  std::size_t add(const double* x, const double* y, std::size_t n) {
    Pair sum = sum_, ramp = ramp_, sample = last_;
    for (std::size_t i = 0; i < n; ++i) sample = Pair{x[i], y[i]}, sum += sample, ramp += sum;
    if (std::isfinite(ramp[0] + ramp[1])) {
      sum_ = sum, ramp_ = ramp, last_ = sample;
      return 0;
    }
    std::size_t missing = 0;
    for (std::size_t i = 0; i < n; ++i) {
      if (std::isfinite(x[i]) && std::isfinite(y[i])) {
        last_ = Pair{x[i], y[i]};
      } else {
        ++missing;
      }
      sum_ += last_, ramp_ += sum_;
    }
    return missing;
  }

  Pair last() const { return last_; }
  Pair sum() const { return sum_; }

  // Ends a frame of `size` samples. The result is centred on its first, and scaled by size².
  Pair finish(Pair size) {
    const Pair result = carry_ + ramp_;
    carry_ = size * sum_ - ramp_;
    sum_ = ramp_ = Pair{};
    return result;
  }

 private:
  Pair sum_{}, ramp_{}, carry_{}, last_{};
};

// The pulse's band, 0.8 to 6 Hz. It takes the change from frame to frame, and sums it again.
class PulseBand {
 public:
  explicit PulseBand(double rate) : pole_(both(pole(0.8, rate))) {
    const dsp::Biquad c = dsp::lowpass(2, rate < 17 ? 0.35 * rate : 6, rate)[0];
    gain_ = both(c.b0), a1_ = both(c.a1), a2_ = both(c.a2);
  }

  // Returns the change, low-passed.
  Pair step(Pair change) {
    const Pair x = gain_ * change, y = x + s1_;
    s1_ = (x + x + s2_) - a1_ * y, s2_ = x - a2_ * y;
    value_ = pole_ * value_ + y;
    return y;
  }

  Pair value() const { return value_; }

  // The low-pass filter's, in frames.
  double delay() const { return 1 - (a1_[0] + 2 * a2_[0]) / (1 + a1_[0] + a2_[0]); }

 private:
  Pair pole_, gain_{}, a1_{}, a2_{}, s1_{}, s2_{}, value_{};
};

}  // namespace pulseox::robust
