// A view of someone else's samples, of any common type and stride. The engine converts a block at
// a time, so no input is ever copied whole.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <vector>

namespace pulseox {

class Samples {
 public:
  Samples() = default;

  // `stride` is in bytes; the data need not be aligned.
  template <class T>
  Samples(const T* data, std::size_t size, std::ptrdiff_t stride = sizeof(T))
      : data_(reinterpret_cast<const char*>(data)),
        size_(size),
        stride_(stride),
        read_(&convert<T>) {}

  template <class T>
  Samples(const std::vector<T>& samples) : Samples(samples.data(), samples.size()) {}

  std::size_t size() const { return size_; }

  // Samples [first, first + count) as doubles: in place where they already are, else in `scratch`.
  const double* read(std::size_t first, std::size_t count, double* scratch) const {
    return read_(data_ + static_cast<std::ptrdiff_t>(first) * stride_, stride_, count, scratch);
  }

  // The same samples, starting `bytes` further on: another row or column of one array.
  Samples moved(std::ptrdiff_t bytes) const {
    Samples other = *this;
    other.data_ += bytes;
    return other;
  }

  // Samples [first, first + count).
  Samples part(std::size_t first, std::size_t count) const {
    Samples other = moved(static_cast<std::ptrdiff_t>(first) * stride_);
    other.size_ = count;
    return other;
  }

 private:
  template <class T>
  static T load(const char* at) {
    T value;
    std::memcpy(&value, at, sizeof(T));
    return value;
  }

  template <class T>
  static const double* convert(const char* from, std::ptrdiff_t stride, std::size_t count,
                               double* to) {
    if (stride != static_cast<std::ptrdiff_t>(sizeof(T))) {
      for (std::size_t i = 0; i < count; ++i) {
        to[i] = static_cast<double>(load<T>(from + static_cast<std::ptrdiff_t>(i) * stride));
      }
      return to;
    }
    if constexpr (std::is_same_v<T, double>) {
      if (reinterpret_cast<std::uintptr_t>(from) % alignof(double) == 0) {
        return reinterpret_cast<const double*>(from);
      }
    }
    for (std::size_t i = 0; i < count; ++i) {
      to[i] = static_cast<double>(load<T>(from + i * sizeof(T)));
    }
    return to;
  }

  const char* data_ = nullptr;
  std::size_t size_ = 0;
  std::ptrdiff_t stride_ = 0;
  const double* (*read_)(const char*, std::ptrdiff_t, std::size_t, double*) = &convert<double>;
};

}  // namespace pulseox
