// Brings one channel down to the inner rate through a triangular window two frames wide. Its double
// zeros sit on all that would alias to the pulse's band, and it costs two additions a sample.
#pragma once

#include <cmath>
#include <cstddef>

namespace pulseox::robust {

class Decimator {
 public:
  // Takes samples of the current frame. One that is not finite repeats the sample before it.
  void add(const double* x, std::size_t n) {
    double sum = sum_, ramp = ramp_;
    for (std::size_t i = 0; i < n; ++i) sum += x[i], ramp += sum;
    if (std::isfinite(ramp)) {
      sum_ = sum, ramp_ = ramp, last_ = x[n - 1];
      return;
    }
    for (std::size_t i = 0; i < n; ++i) {
      std::isfinite(x[i]) ? last_ = x[i] : ++missing_;
      sum_ += last_, ramp_ += sum_;
    }
  }

  double last() const { return last_; }
  double sum() const { return sum_; }
  double missing() const { return missing_; }

  // Ends a frame of `size` samples. The result is centred on its first, and scaled by size².
  double finish(double size) {
    const double result = carry_ + ramp_;
    carry_ = size * sum_ - ramp_;
    sum_ = ramp_ = missing_ = 0;
    return result;
  }

 private:
  double sum_ = 0, ramp_ = 0, carry_ = 0, last_ = 0, missing_ = 0;
};

}  // namespace pulseox::robust
