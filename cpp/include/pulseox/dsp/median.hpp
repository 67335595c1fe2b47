// The median of the last `window` samples: NaN until the window is full, and while it holds a NaN.
//
// The lower and the upper half are each a heap with its root at the median. A new sample takes
// over the heap slot of the one that leaves, so a step is O(log window) and nothing is searched.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pulseox/archive.hpp"

namespace pulseox::dsp {

class SlidingMedian {
 public:
  explicit SlidingMedian(std::size_t window);

  void reset() { blind_ = slot_of_.size() - 1; }
  void process(const double* x, double* y, std::size_t n);
  void state(Archive& archive) { archive(keys_, sample_in_, slot_of_, oldest_, blind_); }

 private:
  // A min-heap in part of the shared arrays. The lower half stores its samples negated.
  struct Heap {
    std::size_t base, size;
  };

  void place(std::size_t slot, double key, std::uint32_t sample);
  void settle(Heap heap, std::size_t index, double key, std::uint32_t sample);
  void replace(std::uint32_t sample, double value);

  Heap lower_, upper_;
  std::vector<double> keys_;
  std::vector<std::uint32_t> sample_in_, slot_of_;
  std::size_t oldest_ = 0;
  std::size_t blind_ = 0;  // outputs still to come that are NaN
};

}  // namespace pulseox::dsp
