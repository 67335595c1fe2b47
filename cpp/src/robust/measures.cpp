#include "robust/measures.hpp"

#include <algorithm>
#include <cmath>

namespace pulseox::robust {

namespace {

constexpr double kRateSeconds = 10, kIrregularUnrest = 0.11;
constexpr double kShortestRatioSeconds = 4, kLongestRatioSeconds = 11;
constexpr double kWantedError = 0.02, kWorstError = 0.12;  // standard errors of R

}  // namespace

Pulse measure_pulse(const BeatLog& log, const Trace& trace, const Rhythm& rhythm) {
  const double first = log.back(0).at - trace.frames_in(kRateSeconds);
  // A pause in a regular rhythm is a beat that was missed, or too weak to reach the finger.
  const double pause = (1.4 + rhythm.unrest) * rhythm.period;
  const double brief = (0.6 - rhythm.unrest) * rhythm.period;
  double span = 0, count = 0, heights = 0, matches = 0, beats = 0;
  for (std::size_t age = 0; age < log.size() && log.back(age).at > first; ++age) {
    const LoggedBeat& beat = log.back(age);
    ++beats;
    if (!(beat.at - beat.interval > first) || beat.interval > pause || beat.interval < brief)
      continue;
    span += beat.interval, ++count, heights += beat.height, matches += beat.match;
  }
  if (count == 0) return {};
  return {60 * trace.rate() * count / span, heights / count, matches / std::max(count, beats - 1),
          rhythm.unrest > kIrregularUnrest};
}

// Noise in a beat has nothing in common with the average of the beats before it. So projecting
// both colours on that average gives an R that noise scatters, but does not pull toward 1.
Ratio measure_ratio(const BeatLog& log, const Trace& trace, bool all) {
  // A beat holds about this many independent values of the noise.
  constexpr double kFreedom = 6;
  Ratio ratio;
  double red = 0, ir = 0, red_red = 0, red_ir = 0, ir_ir = 0, floor = 0;
  const auto variance = [&] {
    const double r = red / ir;
    return std::max(0.0, red_red - r * (2 * red_ir - r * ir_ir)) / kFreedom;
  };
  int count = 0;
  for (std::size_t age = 0; age < log.size(); ++age) {
    const LoggedBeat& beat = log.back(age);
    const double seconds = (log.back(0).at - beat.at) / trace.rate();
    if (seconds > kLongestRatioSeconds) break;
    if (!all && seconds > kShortestRatioSeconds && count >= 2 &&
        variance() < kWantedError * kWantedError * ir * ir)
      break;
    if (!beat.clean) continue;
    const Fit& fit = beat.fit;
    if (count++ == 0) ratio.newest = beat.at, floor = 0.2 * fit.ir * fit.ir;
    // A beat that fits the average badly has more movement in it.
    const double weight = floor / (fit.misfit() + floor), square = weight * weight;
    red += weight * fit.red, ir += weight * fit.ir;
    red_red += square * fit.red_red, red_ir += square * fit.red_ir, ir_ir += square * fit.ir_ir;
  }
  // Red must show the pulse too: a dead LED would otherwise read as 100 %.
  const double error = std::sqrt(variance());
  if (count < 2 || error > kWorstError * ir || red < std::max(0.1 * ir, 3 * error)) return {};
  ratio.value = red / ir;
  return ratio;
}

}  // namespace pulseox::robust
