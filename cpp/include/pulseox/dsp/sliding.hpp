// Statistics over the last `window` samples. The output is NaN until the window is full, and
// while it holds a NaN.
#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "pulseox/numbers.hpp"

namespace pulseox::dsp {

inline constexpr std::size_t kMaxWindow = std::size_t{1} << 24;

inline std::size_t checked_window(std::size_t window) {
  require(window >= 1 && window <= kMaxWindow, "window must be 1 to ", kMaxWindow, " samples, not ",
          window);
  return window;
}

struct Rms;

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
    constexpr std::size_t kPiece = 1024;     // is still in the cache when it is finished
    constexpr std::size_t kLongWindow = 32;  // pays for a call of its own
    for (std::size_t done = 0, count = 0; done < n; done += count) {
      count = std::min(n - done, kPiece);
      if constexpr (std::is_same_v<Op, Rms>) {
        const bool quick = window() >= kLongWindow && x != y;
        if (quick && at_ == 0 && n - done >= window()) {
          count = window();
          spare_.resize(ring_.size());
          Op::whole_window(x + done, ring_.data(), spare_.data(), y + done, count);
          ring_.swap(spare_);
          continue;
        }
        if (quick) count = std::min(count, window() - at_);
      }
      process_piece(x + done, y + done, count);
    }
  }

  template <class Archive>
  void state(Archive& archive) {
    archive(ring_, fresh_, at_);
  }

 private:
  void process_piece(const double* x, double* y, std::size_t n) {
    for (std::size_t done = 0; done < n;) {
      const std::size_t count = std::min(n - done, window() - at_);
      double* ring = &ring_[at_];
      double fresh = fresh_;
      for (std::size_t i = 0; i < count; ++i) {
        ring[i] = Op::enter(x[done + i]);
        fresh = Op::join(fresh, ring[i]);
        y[done + i] = Op::join(fresh, ring[i + 1]);
      }
      fresh_ = fresh;
      at_ += count, done += count;
      if (at_ == window()) wrap();
    }
    Op::finish(y, n, static_cast<double>(window()));
  }

  void wrap() {
    double tail = Op::kIdentity;
    double* ring = ring_.data();
    std::size_t i = window();
    // Two at a time, so that only every second join waits for the one before.
    for (; i >= 2; i -= 2) {
      const double both = Op::join(ring[i - 1], ring[i - 2]);
      ring[i - 1] = Op::join(tail, ring[i - 1]);
      ring[i - 2] = tail = Op::join(tail, both);
    }
    if (i == 1) ring[0] = Op::join(tail, ring[0]);
    fresh_ = Op::kIdentity;
    at_ = 0;
  }

  std::vector<double> ring_;
  std::vector<double> spare_;  // the next ring, while whole windows come at once
  double fresh_ = 0;
  std::size_t at_ = 0;
};

struct Mean {
  static constexpr double kIdentity = 0;
  static double enter(double x) { return x; }
  static double join(double a, double b) { return a + b; }
  static void finish(double* y, std::size_t n, double window) {
    for (std::size_t i = 0; i < n; ++i) y[i] /= window;
  }
};

struct Rms {
  static constexpr double kIdentity = 0;
  static double enter(double x) { return x * x; }
  static double join(double a, double b) { return a + b; }
  static void finish(double* y, std::size_t n, double window);
  static void whole_window(const double* x, const double* ring, double* new_ring, double* y,
                           std::size_t n);
};

template <bool Least>
struct Extreme {
  static constexpr double kIdentity = Least ? kInfinity : -kInfinity;
  static double enter(double x) { return x; }
  static double join(double a, double b) { return (Least ? a < b : a > b) || a != a ? a : b; }
  static void finish(double* /*y*/, std::size_t /*n*/, double /*window*/) {}
};

using SlidingMean = SlidingReduce<Mean>;
using SlidingRms = SlidingReduce<Rms>;
using SlidingMin = SlidingReduce<Extreme<true>>;
using SlidingMax = SlidingReduce<Extreme<false>>;

}  // namespace pulseox::dsp
