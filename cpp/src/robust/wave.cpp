#include "robust/wave.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/dsp/peak.hpp"

namespace pulseox::robust {

Wave::Wave(const Trace& trace, double upstroke, double period, double sign) {
  constexpr auto kCount = static_cast<double>(kShapePoints);
  const double start = std::max(0.0, upstroke - kLead * period), step = period / kCount;
  const auto at = [&](double position) {
    const auto i = static_cast<std::int64_t>(position);
    const double late = sign * (position - static_cast<double>(i)), early = sign - late;
    const Frame &a = trace[i], &b = trace[i + 1];
    return Frame{early * a.red + late * b.red, early * a.ir + late * b.ir,
                 early * a.level + late * b.level, early * a.slope + late * b.slope};
  };

  Points slope;
  Frame sum;
  double position = start;
  for (std::size_t k = 0; k < kShapePoints; ++k, position += step) {
    const Frame f = at(position);
    red[k] = f.red, ir[k] = f.ir, level[k] = f.level, slope[k] = f.slope;
    sum = {sum.red + f.red, sum.ir + f.ir, sum.level + f.level, sum.slope + f.slope};
  }
  baseline = sum.level / kCount;
  const double tilt = (at(std::min(position, trace.now())).level - level[0]) / kCount;
  Points squares;
  for (int k = 0; k < static_cast<int>(kShapePoints); ++k) {
    const auto i = static_cast<std::size_t>(k);
    red[i] -= sum.red / kCount, ir[i] -= sum.ir / kCount, slope[i] -= sum.slope / kCount;
    level[i] -= baseline + tilt * (k - (kCount - 1) / 2);
    squares[i] = slope[i] * slope[i];
  }
  double low = level[0], high = low;
  for (const double value : level) low = std::min(low, value), high = std::max(high, value);
  height = high - low, climb = tilt * kCount;
  size = std::sqrt(dot(ir, ir));
  const double power = dot(slope, slope) / kCount;
  skew = power > 0 ? dot(squares, slope) / kCount / (power * std::sqrt(power)) : 0;
  // A step in the light leaves a short tail in the filters.
  faults = trace.faults(static_cast<std::int64_t>(start - trace.frames_in(0.2)),
                        static_cast<std::int64_t>(position) + 1);
}

Fit Wave::fit(const Points& average) const {
  const double r = dot(red, average), i = dot(ir, average);
  return {r, i, dot(red, red) - r * r, dot(red, ir) - r * i, size * size - i * i};
}

double Wave::crest() const {
  constexpr std::size_t kFirst = 11, kCount = 8;
  // Ricker wavelets, a fifth of a period wide, centred on each point where the crest may be.
  static const auto kWavelets = [] {
    std::array<Points, kCount> wavelets{};
    for (std::size_t c = 0; c < kCount; ++c) {
      for (std::size_t k = 0; k < kShapePoints; ++k) {
        const double u =
            (static_cast<double>(k) - static_cast<double>(kFirst + c)) / (0.2 * kShapePoints);
        wavelets[c][k] = (1 - u * u) * std::exp(-0.5 * u * u);
      }
    }
    return wavelets;
  }();
  std::size_t c = 3;
  double before = dot(level, kWavelets[2]), at = dot(level, kWavelets[3]),
         after = dot(level, kWavelets[4]);
  while (after > at && c + 2 < kCount)
    before = at, at = after, after = dot(level, kWavelets[++c + 1]);
  while (before > at && c > 1) after = at, at = before, before = dot(level, kWavelets[--c - 1]);
  return (static_cast<double>(kFirst + c) + dsp::vertex(before, at, after)) / kShapePoints - kLead;
}

// A sum of log-odds. Each term is zero at the value that is as usual in noise as in a poor pulse.
double evidence(const Wave& before, const Wave& wave, double unrest, double seconds) {
  if (!(before.size > 0 && wave.size > 0)) return -2;
  const double shapes = 1 - std::min(1.0, dot(before.ir, wave.ir) / (before.size * wave.size));
  const double sizes = disparity(before.size, wave.size);
  // Knocks and steps are all alike too. But their sizes vary, and steps do not come back down.
  const double climb = std::min(
      1.5, (std::abs(before.climb) + std::abs(wave.climb)) / (before.height + wave.height));
  const double likeness =
      0.17 / (shapes + 0.004 + 0.1 * sizes * sizes + 0.3 * climb * climb * unrest);
  // Bad timing counts for only so much, since an irregular rhythm is still a pulse.
  const double steadiness = 0.15 / (sizes + 0.03) * std::max(0.45, 0.13 / (unrest + 0.02));
  const double skew = std::clamp((before.skew + wave.skew) / 2 - 0.35, -0.3, 0.7);
  // A longer wave holds more independent values.
  return std::sqrt(seconds) * (std::log(likeness * std::sqrt(steadiness)) + 1.5 * skew);
}

}  // namespace pulseox::robust
