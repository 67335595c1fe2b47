// The kernels that are not biquads. kernels.hpp says what each computes.
#pragma once

#include <math.h>
#include <string.h>

#include "simd/kernels.hpp"

namespace pulseox::simd {
namespace {

// Two samples a turn, so that the two delays trade places and nothing is moved.
template <class L>
void goertzel(const double* twice_cosine, double* s1, double* s2, std::size_t bins, const double* x,
              std::size_t n) {
  using V = typename L::V;
  constexpr std::size_t kChains = goertzel_chains(L::kWidth);
  for (std::size_t bin = 0; bin < bins; bin += kChains * L::kWidth) {
    V newer[kChains], older[kChains];
    const auto at = [bin](std::size_t k) { return bin + k * L::kWidth; };
    // Read afresh each time: there is no register left for the coefficients.
    const double* volatile coefficients = twice_cosine;
    const auto step = [&](V* oldest, const V* newest, double sample) {
      const double* c = coefficients;
      for (std::size_t k = 0; k < kChains; ++k) {
        oldest[k] = L::add_product(V(sample) - oldest[k], L::load(c + at(k)), newest[k]);
      }
    };
    for (std::size_t k = 0; k < kChains; ++k) {
      newer[k] = L::load(s1 + at(k)), older[k] = L::load(s2 + at(k));
    }
    for (std::size_t i = 0; i + 1 < n; i += 2)
      step(older, newer, x[i]), step(newer, older, x[i + 1]);
    const bool odd = n % 2 == 1;
    if (odd) step(older, newer, x[n - 1]);
    for (std::size_t k = 0; k < kChains; ++k) {
      L::store((odd ? s2 : s1) + at(k), newer[k]), L::store((odd ? s1 : s2) + at(k), older[k]);
    }
  }
}

// Here each chain is a row of its own, so no number of bins leaves a chain idle.
template <class L>
void goertzel_rows(const double* twice_cosine, double* s1, double* s2, std::size_t bins,
                   const double* const* x, std::size_t n) {
  using V = typename L::V;
  constexpr std::size_t kChains = goertzel_chains(L::kWidth);
  for (std::size_t bin = 0; bin < bins; bin += L::kWidth) {
    const V coefficient = L::load(twice_cosine + bin);
    V newer[kChains], older[kChains];
    const auto step = [&](V* oldest, const V* newest, std::size_t i) PULSEOX_INLINE {
      PULSEOX_UNROLL
      for (std::size_t k = 0; k < kChains; ++k) {
        oldest[k] = L::add_product(V(x[k][i]) - oldest[k], coefficient, newest[k]);
      }
    };
    PULSEOX_UNROLL
    for (std::size_t k = 0; k < kChains; ++k) {
      newer[k] = L::load(s1 + k * bins + bin);
      older[k] = L::load(s2 + k * bins + bin);
    }
    for (std::size_t i = 0; i + 1 < n; i += 2) {
      step(older, newer, i);
      step(newer, older, i + 1);
    }
    const bool odd = n % 2 == 1;
    if (odd) step(older, newer, n - 1);
    PULSEOX_UNROLL
    for (std::size_t k = 0; k < kChains; ++k) {
      L::store((odd ? s2 : s1) + k * bins + bin, newer[k]);
      L::store((odd ? s1 : s2) + k * bins + bin, older[k]);
    }
  }
}

// As many groups of `Vectors` vectors as fit from y[i] on. Returns where they end.
template <class L, std::size_t Vectors>
std::size_t add_rows_by(const double* rows, std::size_t stride, const double* weights,
                        std::size_t count, double* y, std::size_t i, std::size_t n) {
  using V = typename L::V;
  for (; i + Vectors * L::kWidth <= n; i += Vectors * L::kWidth) {
    V sums[Vectors];
    PULSEOX_UNROLL
    for (std::size_t v = 0; v < Vectors; ++v) sums[v] = L::load(y + i + v * L::kWidth);
    for (std::size_t k = 0; k < count; ++k) {
      const V weight(weights[k]);
      PULSEOX_UNROLL
      for (std::size_t v = 0; v < Vectors; ++v) {
        sums[v] = L::add_product(sums[v], weight, L::load(rows + k * stride + i + v * L::kWidth));
      }
    }
    PULSEOX_UNROLL
    for (std::size_t v = 0; v < Vectors; ++v) L::store(y + i + v * L::kWidth, sums[v]);
  }
  return i;
}

template <class L>
void add_rows(const double* rows, std::size_t stride, const double* weights, std::size_t count,
              double* y, std::size_t n) {
  std::size_t i = add_rows_by<L, 8>(rows, stride, weights, count, y, 0, n);
  i = add_rows_by<L, 2>(rows, stride, weights, count, y, i, n);
  for (; i < n; ++i) {
    double sum = y[i];
    for (std::size_t k = 0; k < count; ++k) {
      sum = L::add_product(sum, weights[k], rows[k * stride + i]);
    }
    y[i] = sum;
  }
}

template <class L>
double dot(const double* x, const double* y, std::size_t n) {
  using V = typename L::V;
  V sums[4] = {V(0.0), V(0.0), V(0.0), V(0.0)};
  std::size_t i = 0;
  while (i + 4 * L::kWidth <= n) {
    for (V& sum : sums) sum = L::add_product(sum, L::load(x + i), L::load(y + i)), i += L::kWidth;
  }
  for (; i + L::kWidth <= n; i += L::kWidth) {
    sums[0] = L::add_product(sums[0], L::load(x + i), L::load(y + i));
  }
  double sum = L::total((sums[0] + sums[1]) + (sums[2] + sums[3]));
  for (; i < n; ++i) sum += x[i] * y[i];
  return sum;
}

template <class L>
Products products(const double* x, const double* y, std::size_t n) {
  using V = typename L::V;
  V xx[2] = {V(0.0), V(0.0)}, yy[2] = {V(0.0), V(0.0)}, xy[2] = {V(0.0), V(0.0)};
  std::size_t i = 0;
  while (i + 2 * L::kWidth <= n) {
    for (std::size_t k = 0; k < 2; ++k, i += L::kWidth) {
      const V a = L::load(x + i), b = L::load(y + i);
      xx[k] = L::add_product(xx[k], a, a);
      yy[k] = L::add_product(yy[k], b, b);
      xy[k] = L::add_product(xy[k], a, b);
    }
  }
  Products sums{L::total(xx[0] + xx[1]), L::total(yy[0] + yy[1]), L::total(xy[0] + xy[1])};
  for (; i < n; ++i) sums.xx += x[i] * x[i], sums.yy += y[i] * y[i], sums.xy += x[i] * y[i];
  return sums;
}

template <class L>
Extremes extremes(const double* x, std::size_t n) {
  using V = typename L::V;
  V lows(x[0]), highs(x[0]);
  std::size_t i = 0;
  for (; i + L::kWidth <= n; i += L::kWidth) {
    lows = L::lesser(lows, L::load(x + i));
    highs = L::greater(highs, L::load(x + i));
  }
  for (; i < n; ++i) {
    lows = L::lesser(lows, V(x[i]));
    highs = L::greater(highs, V(x[i]));
  }
  return {L::least(lows), L::greatest(highs)};
}

template <class L>
void folded_power(const double* x, std::size_t n, const double* table, std::size_t bins,
                  double* power) {
  using V = typename L::V;
  constexpr std::size_t kChains = goertzel_chains(L::kWidth);
  const std::size_t half = (n + 1) / 2;
  double evens[kMostFolded], odds[kMostFolded];
  const double level = 2 * x[0];
  for (std::size_t i = 0; i < half; ++i) {
    evens[i] = (x[i] + x[n - 1 - i]) - level;
    odds[i] = x[i] - x[n - 1 - i];
  }
  for (std::size_t bin = 0; bin < bins; bin += kChains * L::kWidth) {
    V real[kChains], imaginary[kChains];
    PULSEOX_UNROLL
    for (std::size_t k = 0; k < kChains; ++k) real[k] = imaginary[k] = V(0.0);
    const auto add_row = [&](V* sums, V weight) PULSEOX_INLINE {
      PULSEOX_UNROLL
      for (std::size_t k = 0; k < kChains; ++k, table += L::kWidth) {
        sums[k] = L::add_product(sums[k], weight, L::load(table));
      }
    };
    for (std::size_t i = 0; i < half; ++i) {
      add_row(real, V(evens[i]));
      add_row(imaginary, V(odds[i]));
    }
    PULSEOX_UNROLL
    for (std::size_t k = 0; k < kChains; ++k, power += L::kWidth) {
      L::store(power, L::add_product(real[k] * real[k], imaginary[k], imaginary[k]));
    }
  }
}

template <class L>
void taper(const double* x, const double* window, double* y, std::size_t n) {
  using V = typename L::V;
  const std::size_t whole = n - n % L::kWidth;
  V sums(0.0);
  for (std::size_t i = 0; i < whole; i += L::kWidth) sums = sums + (L::load(x + i) - V(x[0]));
  double sum = L::total(sums);
  for (std::size_t i = whole; i < n; ++i) sum += x[i] - x[0];
  const double mean = x[0] + sum / static_cast<double>(n);
  for (std::size_t i = 0; i < whole; i += L::kWidth) {
    L::store(y + i, (L::load(x + i) - V(mean)) * L::load(window + i));
  }
  for (std::size_t i = whole; i < n; ++i) y[i] = (x[i] - mean) * window[i];
}

template <class L>
void root(double* x, std::size_t n, double scale) {
  std::size_t i = 0;
  for (; i + L::kWidth <= n; i += L::kWidth) {
    L::store(x + i, L::root(L::load(x + i) * typename L::V(scale)));
  }
  for (; i < n; ++i) x[i] = ::sqrt(x[i] * scale);
}

// The sum forward waits for each addition, and the sum backward and the roots fill those waits.
template <class L>
void rms_of_window(const double* x, const double* tails, double* new_tails, double* y,
                   std::size_t n) {
  constexpr std::size_t kLag = 16;  // a vector cannot be read at once from single stores
  const double scale = 1 / static_cast<double>(n);
  double fresh = 0, tail = 0;
  std::size_t rooted = 0;
  const auto forward = [&](std::size_t i) {
    fresh += x[i] * x[i];
    y[i] = fresh + tails[i + 1];
  };
  for (std::size_t i = 0; i + 1 < n; i += 2) {
    forward(i);
    forward(i + 1);
    const std::size_t back = n - i - 1;
    const double last = x[back] * x[back];
    new_tails[back] = tail + last;
    tail += last + x[back - 1] * x[back - 1];
    new_tails[back - 1] = tail;
    if (i < rooted + kLag) continue;
    L::store(y + rooted, L::root(L::load(y + rooted) * typename L::V(scale)));
    rooted += L::kWidth;
  }
  if (n % 2 == 1) {
    forward(n - 1);
    new_tails[0] = tail + x[0] * x[0];
  }
  root<L>(y + rooted, n - rooted, scale);
}

// A quick test that nearly every block passes: all its values lie in one narrow range, which is
// never wider than `share` of its lower end. Read as integers, doubles of one sign are in order of
// size, and 2^52 of them lie between a value and its double. So the range is a run of 2^k integers,
// and no value's distance from its start may have a higher bit.
template <class L>
bool all_near_first(const double* x, std::size_t n, double share) {
  constexpr double kWidest = 0.25;
  constexpr std::uint64_t kSpan = std::uint64_t{1} << 50;
  constexpr double kFarFromTheEnds = 1e200;
  const double size = ::fabs(x[0]);
  if (share < kWidest || !(size < kFarFromTheEnds && size > 1 / kFarFromTheEnds)) return false;
  std::uint64_t start = 0;
  ::memcpy(&start, x, sizeof start);
  start -= kSpan / 2;
  auto distances = L::bits_above(x + n - L::kWidth, start);
  PULSEOX_UNROLL_BY_4
  for (std::size_t i = 0; i + L::kWidth < n; i += L::kWidth) {
    distances = distances | L::bits_above(x + i, start);
  }
  return L::none_of(distances, ~(kSpan - 1));
}

template <class L>
std::size_t steady_run(const double* x, std::size_t n, double previous, double share) {
  using V = typename L::V;
  if (n == 0 || !(::fabs(x[0] - previous) < share * ::fabs(previous))) return 0;
  if (n >= L::kWidth && all_near_first<L>(x, n, share)) return n;
  std::size_t i = 1;
  for (; i + L::kWidth <= n; i += L::kWidth) {
    const V before = L::load(x + i - 1);
    if (!L::all_less(L::magnitude(L::load(x + i) - before), V(share) * L::magnitude(before))) break;
  }
  while (i < n && ::fabs(x[i] - x[i - 1]) < share * ::fabs(x[i - 1])) ++i;
  return i;
}

}  // namespace
}  // namespace pulseox::simd
