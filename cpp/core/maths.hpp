// The arithmetic that the method is built from.
//
// Every platform must give the same bits. So there is only + - × ÷ and the square root, which IEEE
// 754 fixes; the other functions are short series of our own; and sums have a fixed order, which
// vector instructions can keep. Only headers that a bare compiler has are included.
#pragma once

// NOLINTBEGIN(modernize-deprecated-headers): a bare cross-compiler has no <cstdint>.
#include <float.h>
#include <stdint.h>
#ifndef __GNUC__
#include <math.h>
#include <string.h>
#endif
// NOLINTEND(modernize-deprecated-headers)

#include "requirements.hpp"

#ifdef PULSEOX_OBSTACLE
static_assert(false, PULSEOX_OBSTACLE);
#endif

// A lean build has other layouts. With other names too, its objects do not link with a full one's.
#if PULSEOX_LEAN
#define core core_lean
#endif

// A fused multiply-add rounds once where the source rounds twice. Our own builds forbid it by a
// flag, and say so; these lines forbid it where we cannot set flags, as under Arduino.
#if defined(__clang__)
#pragma clang fp contract(off)
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#elif defined(__GNUC__) && !defined(PULSEOX_CONTRACT_IS_OFF)
#pragma GCC optimize("fp-contract=off")
#endif

// Keeps a function's large variables off the stack while its caller goes on to other work.
#ifdef __GNUC__
#define PULSEOX_OWN_FRAME __attribute__((noinline))
#else
#define PULSEOX_OWN_FRAME
#endif

// A computer has vectors, a large stack and room for more code. It takes some longer ways, to the
// same bits.
#if defined(_WIN64) || (defined(__LP64__) && (defined(__unix__) || defined(__APPLE__)))
#define PULSEOX_ON_COMPUTER 1
#else
#define PULSEOX_ON_COMPUTER 0
#endif

// Before a small function that is called from many places. A chip saves flash by having one copy.
#if PULSEOX_ON_COMPUTER
#define PULSEOX_ONE_COPY
#else
#define PULSEOX_ONE_COPY PULSEOX_OWN_FRAME
#endif

// Before a loop whose indices are quick only if the compiler works them out.
#if PULSEOX_ON_COMPUTER && defined(__GNUC__)
#define PULSEOX_UNROLLED _Pragma("GCC unroll 64")
#else
#define PULSEOX_UNROLLED
#endif

// Before a loop across a vector's lanes, which GCC would take apart before it thinks of vectors.
#if PULSEOX_ON_COMPUTER && defined(__GNUC__) && !defined(__clang__)
#define PULSEOX_ROLLED _Pragma("GCC unroll 1")
#else
#define PULSEOX_ROLLED
#endif

namespace pulseox::core {

inline constexpr bool kOnComputer = PULSEOX_ON_COMPUTER != 0;

inline constexpr float kPi = 3.14159265F;
inline constexpr float kRootOfTwo = 1.41421356F;
inline constexpr float kLogOfTwo = 0.693147181F;
inline constexpr float kSecondsInMinute = 60;
inline constexpr float kTiny = 1e-30F;  // keeps a divisor from being zero
inline constexpr float kHuge = 1e30F;

// A sum is made of this many partial sums, whatever the instruction set.
inline constexpr int kLanes = 8;

#ifdef __GNUC__
inline constexpr float kNone = __builtin_nanf("");
inline float root(float x) { return __builtin_sqrtf(x); }
inline float magnitude(float x) { return __builtin_fabsf(x); }
inline double magnitude(double x) { return __builtin_fabs(x); }
inline void copy_bytes(void* to, const void* from, unsigned n) { __builtin_memcpy(to, from, n); }
[[noreturn]] inline void unreachable() { __builtin_unreachable(); }
#else
inline const float kNone = NAN;
inline float root(float x) { return sqrtf(x); }
inline float magnitude(float x) { return fabsf(x); }
inline double magnitude(double x) { return fabs(x); }
inline void copy_bytes(void* to, const void* from, unsigned n) { memcpy(to, from, n); }
[[noreturn]] inline void unreachable() { __assume(false); }
#endif
inline int64_t magnitude(int64_t x) { return x < 0 ? -x : x; }

// False for NaN, which stands for "no value".
PULSEOX_ONE_COPY inline bool known(float x) { return magnitude(x) <= FLT_MAX; }

template <class T>
constexpr T lesser(T a, T b) {
  return a < b ? a : b;
}

template <class T>
constexpr T greater(T a, T b) {
  return a > b ? a : b;
}

// NaN comes out as `low`.
template <class T>
constexpr T bounded(T x, T low, T high) {
  return lesser(greater(x, low), high);
}

constexpr float square(float x) { return x * x; }
constexpr float real(int x) { return static_cast<float>(x); }

// A 64-bit integer goes by way of a double, since a routine of its own would cost a chip flash.
template <class Wide>
float to_float(Wide x) {
  return static_cast<float>(static_cast<double>(x));
}

// For x from 0 up.
constexpr int nearest(float x) { return (static_cast<int>(2 * x) + 1) / 2; }

// How far two positive values are apart, as a share of their mean.
inline float disparity(float a, float b) { return 2 * magnitude(a - b) / (a + b + kTiny); }

// 0 at `from`, 1 at `to`, a straight line between them and level beyond.
inline float ramp(float x, float from, float to) {
  return bounded((x - from) / (to - from), 0.0F, 1.0F);
}

// Moves an average the share `gain` of the way to a new value.
inline void follow(float& average, float value, float gain) { average += gain * (value - average); }

// The natural logarithm of a positive number, within 1e-5.
inline float logarithm(float x) {
  constexpr int kFractionBits = 23;
  constexpr uint32_t kBias = 127;
  uint32_t bits = 0;
  copy_bytes(&bits, &x, sizeof bits);
  const int exponent = static_cast<int>(bits >> kFractionBits) - static_cast<int>(kBias);
  bits = (bits & ((1UL << kFractionBits) - 1)) | (kBias << kFractionBits);
  copy_bytes(&x, &bits, sizeof bits);
  // x is now from 1 to 2, where the series of 2 atanh(z) is short.
  const float z = (x - 1) / (x + 1);
  const float zz = z * z;
  const float series = 1 + zz * (1 / 3.0F + zz * (1 / 5.0F + zz * (1 / 6.4F)));
  return real(exponent) * kLogOfTwo + 2 * z * series;
}

// e to the power x, within 2e-4 of its value; x is limited to ±16.
constexpr float exponential(float x) {
  constexpr int kHalvings = 4;
  constexpr float kReach = 1 << kHalvings;
  const float z = bounded(x / kReach, -1.0F, 1.0F);
  // Padé's fraction for a sixteenth of x, and then four squarings.
  const float even = 120 + 12 * z * z;
  const float odd = z * (60 + z * z);
  float power = (even + odd) / (even - odd);
  for (int i = 0; i < kHalvings; ++i) power *= power;
  return power;
}

// From log-odds to a probability.
inline float chance(float log_odds) { return 1 / (1 + exponential(-log_odds)); }

// The sine of an angle from 0 up, in whole turns, within 1e-6.
constexpr float sine(float turns) {
  float part = turns - real(nearest(turns));
  if (part > 0.25F || part < -0.25F) part = (part > 0 ? 0.5F : -0.5F) - part;
  const float x = 2 * kPi * part;
  float series = 1;
  for (int n = 11; n > 1; n -= 2) series = 1 - series * x * x / real(n * (n - 1));
  return x * series;
}

constexpr float cosine(float turns) { return sine(turns + 0.25F); }

inline float sum_of_lanes(const float (&parts)[kLanes]) {
  float halves[kLanes / 2];
  PULSEOX_ROLLED
  for (int lane = 0; lane < kLanes / 2; ++lane)
    halves[lane] = parts[lane] + parts[lane + kLanes / 2];
  return (halves[0] + halves[2]) + (halves[1] + halves[3]);
}

// The sum of term(i) for i from 0 to kCount - 1, which is a whole number of vectors.
template <int kCount, class Term>
float sum(Term term) {
  static_assert(kCount % kLanes == 0);
  float parts[kLanes];
  PULSEOX_ROLLED
  for (int lane = 0; lane < kLanes; ++lane) parts[lane] = term(lane);
  for (int i = kLanes; i < kCount; i += kLanes) {
    PULSEOX_ROLLED
    for (int lane = 0; lane < kLanes; ++lane) parts[lane] += term(i + lane);
  }
  return sum_of_lanes(parts);
}

// The same for any n.
template <class Term>
float sum(int n, Term term) {
  float parts[kLanes] = {};
  int i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    PULSEOX_ROLLED
    for (int lane = 0; lane < kLanes; ++lane) parts[lane] += term(i + lane);
  }
  float rest = 0;
  for (; i < n; ++i) rest += term(i);
  return sum_of_lanes(parts) + rest;
}

template <int kCount>
float total(const float* x) {
  return sum<kCount>([x](int i) { return x[i]; });
}

template <int kCount>
float dot(const float* a, const float* b) {
  return sum<kCount>([a, b](int i) { return a[i] * b[i]; });
}

inline float total(const float* x, int n) {
  return sum(n, [x](int i) { return x[i]; });
}

inline float dot(const float* a, const float* b, int n) {
  return sum(n, [a, b](int i) { return a[i] * b[i]; });
}

// The skew of n values around zero, of which `count` are in use and the rest are zero.
inline float skew_of(const float* x, int n, float count) {
  const float squares = dot(x, x, n) + kTiny;
  const float cubes = sum(n, [x](int i) { return square(x[i]) * x[i]; });
  return cubes / squares / root(squares / count);
}

// The greatest of term(i) for i from 0 to n - 1, which are finite.
template <class Term>
float greatest(int n, Term term) {
  if (!kOnComputer || n < kLanes) {
    float best = -FLT_MAX;
    for (int i = 0; i < n; ++i) best = greater(best, term(i));
    return best;
  }
  // The last vector may overlap the one before, which changes nothing.
  float parts[kLanes];
  PULSEOX_ROLLED
  for (int lane = 0; lane < kLanes; ++lane) parts[lane] = term(n - kLanes + lane);
  for (int i = 0; i + kLanes < n; i += kLanes) {
    PULSEOX_ROLLED
    for (int lane = 0; lane < kLanes; ++lane) parts[lane] = greater(parts[lane], term(i + lane));
  }
  float halves[kLanes / 2];
  PULSEOX_ROLLED
  for (int lane = 0; lane < kLanes / 2; ++lane)
    halves[lane] = greater(parts[lane], parts[lane + kLanes / 2]);
  return greater(greater(halves[0], halves[2]), greater(halves[1], halves[3]));
}

inline float greatest(const float* x, int n) {
  return greatest(n, [x](int i) { return x[i]; });
}

// The index of the first of the greatest values.
inline int highest(const float* x, int n) {
  int first = 0;
  if (!kOnComputer) {
    for (int i = 1; i < n; ++i) first = x[i] > x[first] ? i : first;
    return first;
  }
  const float best = greatest(x, n);
  first = n - 1;
  for (int i = 0; i < n; ++i) first = lesser(first, x[i] < best ? n : i);
  return first;
}

// The one of a few values that has `rank` others below it. It counts and does not sort, which has
// no branch to mispredict.
inline float ranked(const float* x, int n, int rank) {
  float best = kHuge;
  for (int i = 0; i < n; ++i) {
    int not_above = 0;
    for (int k = 0; k < n; ++k) not_above += static_cast<int>(x[k] <= x[i]);
    best = lesser(best, not_above > rank ? x[i] : kHuge);
  }
  return best;
}

// The middle one, or the upper of the middle two.
inline float median(const float* x, int n) { return ranked(x, n, n / 2); }

// Where a parabola through three points peaks, from -0.5 to 0.5 around the middle one.
inline float vertex(float before, float at, float after) {
  const float bend = 2 * at - before - after;
  return bend > 0 ? bounded((after - before) / (2 * bend), -0.5F, 0.5F) : 0;
}

}  // namespace pulseox::core
