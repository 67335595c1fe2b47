// Statistics over the last `window` samples. The output is NaN until the window is full, and
// while it holds a NaN.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "pulseox/numbers.hpp"
#include "pulseox/simd.hpp"

namespace pulseox::dsp {

inline constexpr std::size_t kMaxWindow = std::size_t{1} << 24;

inline std::size_t checked_window(std::size_t window) {
  require(window >= 1 && window <= kMaxWindow, "window must be 1 to ", kMaxWindow, " samples, not ",
          window);
  return window;
}

// Splits the window at the point where the ring wraps: a running result covers the new part, and
// results computed backward at the wrap cover the old. Nothing is ever subtracted, so a sum cannot
// drift, and a spike or a NaN is forgotten exactly when it leaves.
template <class Op>
class SlidingReduce {
 public:
  explicit SlidingReduce(std::size_t window) : ring_(checked_window(window) + 1) { reset(); }

  std::size_t window() const { return ring_.size() - 1; }

  void reset() {
    std::fill(ring_.begin(), ring_.end(), kNaN);
    ring_.back() = fresh_ = Op::kIdentity;
    at_ = 0;
  }

  void process(const double* x, double* y, std::size_t n) {
    while (n > 0) {
      const std::size_t count = std::min(n, window() - at_);
      double* ring = &ring_[at_];
      double fresh = fresh_;
      for (std::size_t i = 0; i < count; ++i) {
        ring[i] = Op::enter(x[i]);
        fresh = Op::join(fresh, ring[i]);
        y[i] = Op::join(fresh, ring[i + 1]);
      }
      fresh_ = fresh;
      at_ += count, x += count, y += count, n -= count;
      if (at_ == window()) wrap();
    }
  }

  template <class Archive>
  void state(Archive& archive) {
    archive(ring_, fresh_, at_);
  }

 private:
  void wrap() {
    double tail = Op::kIdentity;
    for (std::size_t i = window(); i-- > 0;) ring_[i] = tail = Op::join(tail, ring_[i]);
    fresh_ = Op::kIdentity;
    at_ = 0;
  }

  std::vector<double> ring_;
  double fresh_ = 0;
  std::size_t at_ = 0;
};

struct Sum {
  static constexpr double kIdentity = 0;
  static double enter(double x) { return x; }
  static double join(double a, double b) { return a + b; }
};

struct SumOfSquares : Sum {
  static double enter(double x) { return x * x; }
};

struct Least {
  static constexpr double kIdentity = kInfinity;
  static double enter(double x) { return x; }
  static double join(double a, double b) { return a < b || a != a ? a : b; }
};

struct Greatest {
  static constexpr double kIdentity = -kInfinity;
  static double enter(double x) { return x; }
  static double join(double a, double b) { return a > b || a != a ? a : b; }
};

using SlidingMin = SlidingReduce<Least>;
using SlidingMax = SlidingReduce<Greatest>;

class SlidingMean : public SlidingReduce<Sum> {
 public:
  using SlidingReduce::SlidingReduce;
  void process(const double* x, double* y, std::size_t n);
};

class SlidingRms : public SlidingReduce<SumOfSquares> {
 public:
  using SlidingReduce::SlidingReduce;
  void process(const double* x, double* y, std::size_t n);

 private:
  const simd::Kernels* kernels_ = &simd::kernels();
};

}  // namespace pulseox::dsp
