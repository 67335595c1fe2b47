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

// The slopes of a signal, scaled down until they fit 16 bits, so that the products are cheap.
template <uint16_t Capacity>
void slopes_of(const SlidingRms<Capacity>& signal, uint16_t window, int16_t* slopes) {
  int32_t magnitudes = 0;
  signal.for_each_slope(window, [&](int32_t slope) { magnitudes |= slope < 0 ? -slope : slope; });
  uint8_t shift = 0;
  while ((magnitudes >> shift) > 0x7FFF) ++shift;
  signal.for_each_slope(window,
                        [&](int32_t slope) { *slopes++ = static_cast<int16_t>(slope >> shift); });
}

// Σ x[i]·x[i + lag], as a microcontroller does it best.
template <uint16_t Capacity, bool HasVectors = (sizeof(void*) >= 8 && Capacity < 512)>
class LaggedProducts {
 public:
  LaggedProducts(const int16_t* x, uint16_t size) : x_(x), size_(size) {}

  int64_t at(uint16_t lag) const {
    int64_t sum = 0;
    for (uint16_t i = lag; i < size_; ++i) sum += int64_t{x_[i]} * x_[i - lag];
    return sum;
  }

 private:
  const int16_t* x_;
  uint16_t size_;
};

// The same sum, in a form that compilers turn into a 64-bit processor's vector instructions. Those
// add 16-bit products in 32 bits, so one factor is split in two bytes. Up to 511 such products fit.
template <uint16_t Capacity>
class LaggedProducts<Capacity, true> {
 public:
  LaggedProducts(const int16_t* x, uint16_t size) : size_(size) {
    for (uint32_t i = 0; i < size; ++i) x_[i] = x[i];
    for (uint32_t i = 0; i < in_blocks(size); ++i) {
      high_[i] = static_cast<int16_t>((x_[i] + 128) >> 8);
      low_[i] = static_cast<int16_t>(x_[i] - 256 * high_[i]);
    }
  }

  int64_t at(uint16_t lag) const {
    const int16_t* later = x_ + lag;
    const uint32_t count = in_blocks(uint32_t{size_} - lag);
    int32_t high = 0, low = 0;
    for (uint32_t i = 0; i < count; ++i) {
      high += high_[i] * later[i];
      low += low_[i] * later[i];
    }
    return int64_t{high} * 256 + low;
  }

 private:
  static constexpr uint32_t kBlock = 8;

  // The loops run on into the zeros, and so need no scalar end.
  static uint32_t in_blocks(uint32_t count) { return (count + kBlock - 1) / kBlock * kBlock; }

  int16_t x_[Capacity + kBlock] = {};
  int16_t high_[Capacity + kBlock], low_[Capacity + kBlock];
  uint16_t size_;
};

// For each lag, 2·Σxy / Σ(x² + y²) in Q15, where y is x that much later.
template <uint16_t Capacity>
void correlate(const int16_t* x, uint16_t size, int32_t* match, uint16_t lags) {
  const LaggedProducts<Capacity> products(x, size);
  int64_t energy = 0;
  for (uint16_t lag = 0; lag < lags; ++lag) {
    const int64_t sum = products.at(lag);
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
  detail::correlate<Capacity>(slopes, static_cast<uint16_t>(window - 1), match, lags);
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
