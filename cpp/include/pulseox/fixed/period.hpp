// The period of a pulse, from the normalised autocorrelation of its slope. The slope gives the
// upstroke more weight than the dicrotic wave, and makes drift look like the noise that it is.
#pragma once

#include "sliding_rms.hpp"

namespace pulseox {
namespace fixed {

struct Period {
  int32_t samples;      // Q12; 0 if nothing repeats
  int32_t periodicity;  // Q15; 1 if each period is like the last
};

namespace detail {

// Scaled down until they fit 16 bits, so that the products are cheap.
template <uint16_t Capacity>
void slopes_of(const SlidingRms<Capacity>& signal, uint16_t window, int16_t* slopes) {
  const auto slope = [&](uint16_t i) {
    return signal.at(static_cast<uint16_t>(i + 1), window) - signal.at(i, window);
  };
  int32_t magnitudes = 0;
  for (uint16_t i = 0; i + 1 < window; ++i) magnitudes |= slope(i) < 0 ? -slope(i) : slope(i);
  uint8_t shift = 0;
  while ((magnitudes >> shift) > 0x7FFF) ++shift;
  for (uint16_t i = 0; i + 1 < window; ++i) slopes[i] = static_cast<int16_t>(slope(i) >> shift);
}

// For each lag, 2·Σxy / Σ(x² + y²) in Q15, where y is x that much later.
inline void correlate(const int16_t* x, uint16_t size, int32_t* match, uint16_t lags) {
  int64_t energy = 0;
  for (uint16_t lag = 0; lag < lags; ++lag) {
    int64_t sum = 0;
    for (uint16_t i = lag; i < size; ++i) sum += int64_t{x[i]} * x[i - lag];
    if (lag == 0) energy = 2 * sum;
    match[lag] = energy == 0 ? 0 : static_cast<int32_t>(sum * 65536 / energy);
    const int64_t head = x[lag], tail = x[size - 1 - lag];
    energy -= head * head + tail * tail;
  }
}

// The top of the parabola through a local maximum, or zeros if this lag is none.
inline Period peak_at(const int32_t* match, uint16_t lag) {
  const int32_t before = match[lag - 1], here = match[lag], after = match[lag + 1];
  if (here <= before || here < after) return {0, 0};
  const int32_t offset = (after - before) * 2048 / (2 * here - before - after);
  return {int32_t{lag} * 4096 + offset, here + (after - before) * offset / 16384};
}

}  // namespace detail

// Looks at periods of up to a quarter of the window, which must be 16 or more. The samples must
// fit 30 bits.
template <uint16_t Capacity>
Period find_period(const SlidingRms<Capacity>& signal, uint16_t window) {
  int16_t slopes[Capacity];
  int32_t match[Capacity / 4 + 3];
  const auto lags = static_cast<uint16_t>(window / 4 + 3);
  detail::slopes_of(signal, window, slopes);
  detail::correlate(slopes, static_cast<uint16_t>(window - 1), match, lags);
  int32_t best = 0;
  for (uint16_t lag = 1; lag + 1 < lags; ++lag) {
    const int32_t height = detail::peak_at(match, lag).periodicity;
    if (height > best) best = height;
  }
  // Multiples of the period match as well, so the first good peak is the one.
  for (uint16_t lag = 1; best > 0 && lag + 1 < lags; ++lag) {
    const Period peak = detail::peak_at(match, lag);
    if (3 * peak.periodicity >= 2 * best) return peak;
  }
  return {0, 0};
}

}  // namespace fixed
}  // namespace pulseox
