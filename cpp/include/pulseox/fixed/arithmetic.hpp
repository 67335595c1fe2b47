// Integer arithmetic in which the rounding and the overflow rule are always spelled out.
//
// Everything in this folder is freestanding C++14: <stdint.h> only, no heap, no float, and no
// assumption that int has more than 16 bits. A value-initialised object (`T t{};`) is at rest.
#pragma once

#include <stdint.h>

namespace pulseox {
namespace fixed {

// C++14 leaves these two to the compiler.
static_assert((int32_t{-3} >> 1) == -2, "a right shift must round a negative number down");
static_assert(static_cast<int32_t>(uint32_t{0xFFFFFFFF}) == -1, "a narrowing cast must wrap");

enum class Rounding : uint8_t { kFloor, kTowardZero, kHalfUp, kHalfAway, kHalfEven };
enum class Overflow : uint8_t { kSaturate, kWrap };

// value / 2^bits, for bits from 0 to 63.
inline int64_t shift_right(int64_t value, uint8_t bits, Rounding rounding) {
  if (bits == 0) return value;
  const int64_t below = value >> bits;
  const uint64_t half = uint64_t{1} << (bits - 1);
  const uint64_t rest = static_cast<uint64_t>(value) & (2 * half - 1);
  switch (rounding) {
    case Rounding::kFloor:
      break;
    case Rounding::kTowardZero:
      return below + (value < 0 && rest != 0);
    case Rounding::kHalfUp:
      return below + (rest >= half);
    case Rounding::kHalfAway:
      return below + (rest > half || (rest == half && value > 0));
    case Rounding::kHalfEven:
      return below + (rest > half || (rest == half && (below & 1) != 0));
  }
  return below;
}

// value / 2^bits, to the nearest integer. The pipelines round this way throughout.
inline int64_t round_off(int64_t value, uint8_t bits) {
  return shift_right(value, bits, Rounding::kHalfUp);
}

// Fits a value into a signed word of 1 to 63 bits, and adds 1 to `overflows` if it was too large.
template <class Count>
int64_t narrow(int64_t value, uint8_t bits, Overflow overflow, Count& overflows) {
  const int64_t limit = int64_t{1} << (bits - 1);
  if (value >= -limit && value < limit) return value;
  ++overflows;
  if (overflow == Overflow::kSaturate) return value < 0 ? -limit : limit - 1;
  return (value & (limit - 1)) - (value & limit);
}

// A product as a term of a sum that may wrap, which only unsigned sums may do.
inline uint64_t product(int32_t a, int32_t b) { return static_cast<uint64_t>(int64_t{a} * b); }

// a·b / 2^32, rounded down.
inline int64_t multiply_high(int64_t a, int32_t b) {
#ifdef __SIZEOF_INT128__
  return static_cast<int64_t>((__int128_t{a} * b) >> 32);
#else
  return (a >> 32) * b + ((int64_t{static_cast<uint32_t>(a)} * b) >> 32);
#endif
}

// The square root, rounded down.
inline uint32_t isqrt(uint64_t value) {
  uint64_t root = 0;
  uint64_t bit = uint64_t{1} << 62;
  while ((bit >> 8) > value) bit >>= 8;
  for (; bit != 0; bit >>= 2) {
    const uint64_t trial = root + bit;
    // A mask in place of a branch, which no processor could predict.
    const uint64_t fits = 0 - static_cast<uint64_t>(value >= trial);
    value -= trial & fits;
    root = (root >> 1) + (bit & fits);
  }
  return static_cast<uint32_t>(root);
}

}  // namespace fixed
}  // namespace pulseox
