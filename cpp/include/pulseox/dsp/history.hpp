// The newest values of a stream, as one contiguous run that vector code can read. The run creeps
// along a buffer of twice its length, and is copied back to the start when it meets the end.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "pulseox/archive.hpp"

namespace pulseox::dsp {

template <class T>
class History {
 public:
  // Remembers `length` values, zero at first, and takes up to `most` at a time.
  History(std::size_t length, std::size_t most)
      : values_(2 * length + most), length_(length), end_(length) {}

  // Room for n new values, which the caller must fill.
  T* extend(std::size_t n) {
    if (end_ + n > values_.size()) {
      std::copy_n(last(length_), length_, values_.data());
      end_ = length_;
    }
    end_ += n;
    return values_.data() + end_ - n;
  }

  // The newest n values, oldest first.
  const T* last(std::size_t n) const { return values_.data() + end_ - n; }

  // For when no value so far will be read again. It saves the copy, and keeps the run in the cache.
  void forget() { end_ = length_; }

  void state(Archive& archive) { archive(values_, end_); }

 private:
  std::vector<T> values_;
  std::size_t length_, end_;
};

}  // namespace pulseox::dsp
