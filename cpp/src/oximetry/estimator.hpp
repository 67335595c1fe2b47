// What the Oximeter asks of a method. The Oximeter keeps the clock and applies the curve.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "pulseox/archive.hpp"
#include "pulseox/oximetry/options.hpp"
#include "pulseox/oximetry/vitals.hpp"

namespace pulseox {

struct Block {
  static constexpr std::size_t kMaxSize = 512;

  const double* red = nullptr;  // null if `ir` is a lone pleth
  const double* ir = nullptr;
  std::array<const double*, 3> accel{};  // null without an accelerometer
  std::size_t size = 0;
  const double* green = nullptr;  // null without it
};

class Estimator {
 public:
  virtual ~Estimator() = default;

  // Beats that are found go to `out`.
  virtual void add(const Block& block, Vitals& out) = 0;

  // All but the time and SpO2, from the samples so far.
  virtual Reading read() = 0;

  // The average beat so far. It is asked for only of a method that has found beats.
  virtual std::array<double, kShapePoints> beat_shape() const { return {}; }

  virtual void state(Archive& archive) = 0;
};

std::unique_ptr<Estimator> make_published(double fs, const Options& options);
std::unique_ptr<Estimator> make_robust(double fs, const Options& options);

// How many samples come before this time. The margin keeps 0.1 × 30 from counting as over 3.
inline std::uint64_t samples_before(double time, double fs) {
  return static_cast<std::uint64_t>(time * fs * (1 - 1e-15) + (1 - 1e-6));
}

inline void require_same_length(std::size_t red, std::size_t ir) {
  require(red == ir, "red has ", red, " samples and ir has ", ir, "; give the same number of each");
}

}  // namespace pulseox
