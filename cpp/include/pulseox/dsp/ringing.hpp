// What the state of a short cascade goes on to add to its output, over one segment of time.
//
// A few sections cannot fill a vector, and each output waits for the one before. But a filter is
// linear: its output over a segment is what the segment's own samples give from rest, plus the
// ringing of all that came before. So segments can be filtered side by side, one to a lane, and
// the ringing added afterwards from a table.
//
// The past is kept as s1 and s1 ± s2 for each section. With poles near 1 or -1, the two delays are
// nearly equal in size, and the future hangs on the little by which they differ.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "pulseox/dsp/biquad.hpp"
#include "pulseox/simd.hpp"

namespace pulseox::dsp {

class Ringing {
 public:
  static constexpr std::size_t kSegment = 128;
  // More sections fill the lanes by themselves, and the table would cost more than it saves.
  static constexpr std::size_t kMaxSections = 5;

  // One channel's state at the start of its segment, and how many samples ago that was.
  struct Past {
    std::array<double, 2 * kMaxSections> weights{};
    std::size_t phase = 0;
  };

  // Few, monic and stable.
  static bool suits(const Sections& sections);

  explicit Ringing(const Sections& sections);

  // Completes the next n outputs, which may not pass the end of the segment. At that end, `state`
  // joins the past and returns to rest.
  void add(Past& past, BiquadState* state, double* y, std::size_t n) const;

 private:
  // Each weight has a row: its outputs over a segment, and then the weights that it leaves.
  struct alignas(64) Row {
    double values[kSegment + 2 * kMaxSections];
  };

  const simd::Kernels* kernels_ = &simd::kernels();
  std::vector<Row> rows_;
  std::array<double, kMaxSections> signs_{};
};

}  // namespace pulseox::dsp
