#include "robust/wave.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/dsp/peak.hpp"

namespace pulseox::robust {

namespace {

constexpr auto kCount = static_cast<double>(kShapePoints);

// Each point's distance from the middle of the wave, in periods.
constexpr Points kRamp = [] {
  Points ramp{};
  for (std::size_t k = 0; k < kShapePoints; ++k)
    ramp[k] = (static_cast<double>(k) + 0.5) / kCount - 0.5;
  return ramp;
}();

}  // namespace

Wave::Wave(const Trace& trace, double upstroke, double period, double sign) {
  const double start = std::max(0.0, upstroke - kLead * period), step = period / kCount;
  struct Sample {
    Pair colours, outline;  // red and infrared; level and slope
  };
  const auto at = [&trace](double position) {
    const auto i = static_cast<std::int64_t>(position);
    const Pair late = both(position - static_cast<double>(i));
    const Frame &a = trace[i], &b = trace[i + 1];
    const Sample before{{a.red, a.ir}, {a.level, a.slope}},
        after{{b.red, b.ir}, {b.level, b.slope}};
    return Sample{before.colours + late * (after.colours - before.colours),
                  before.outline + late * (after.outline - before.outline)};
  };

  Sample samples[kShapePoints], sum{};
  double position = start;
  for (Sample& sample : samples) {
    sample = at(position), position += step;
    sum.colours += sample.colours, sum.outline += sample.outline;
  }
  const Sample mean{sum.colours / both(kCount), sum.outline / both(kCount)};
  baseline = sign * mean.outline[0];
  const double tilt =
      sign * (at(std::min(position, trace.now())).outline[0] - samples[0].outline[0]);

  double low = kInfinity, high = -kInfinity;
  Pair squares{};
  double slope_squares = 0, slope_cubes = 0;
  for (std::size_t k = 0; k < kShapePoints; ++k) {
    const Pair colours = both(sign) * (samples[k].colours - mean.colours);
    const Pair outline = both(sign) * (samples[k].outline - mean.outline);
    const double flat = outline[0] - tilt * kRamp[k], square = outline[1] * outline[1];
    red[k] = colours[0], ir[k] = colours[1], level[k] = flat;
    squares += colours * colours, slope_squares += square, slope_cubes += square * outline[1];
    low = std::min(flat, low), high = std::max(flat, high);
  }
  height = high - low, climb = tilt;
  red_energy = squares[0], size = std::sqrt(squares[1]);
  skew = slope_squares > 0 ? slope_cubes / slope_squares / std::sqrt(slope_squares / kCount) : 0;
  // A step in the light leaves a short tail in the filters.
  faults = trace.faults(static_cast<std::int64_t>(start - trace.frames_in(0.2)),
                        static_cast<std::int64_t>(position) + 1);
}

Fit Wave::fit(const Points& average) const {
  const double r = dot(red, average), i = dot(ir, average);
  return {r, i, red_energy - r * r, dot(red, ir) - r * i, size * size - i * i};
}

double Wave::crest() const {
  constexpr std::size_t kFirst = 11, kPlaces = 8;
  // Ricker wavelets, a fifth of a period wide, centred on each point where the crest may be.
  static const auto kWavelets = [] {
    std::array<Points, kPlaces> wavelets{};
    for (std::size_t c = 0; c < kPlaces; ++c) {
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
  while (after > at && c + 2 < kPlaces)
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
