#include "robust/search.hpp"

#include <algorithm>
#include <cmath>

#include "robust/wave.hpp"

namespace pulseox::robust {
namespace {

constexpr double kUnknownUnrest = 0.1;  // is no evidence either way

// Some front ends give the signal upside down, which shows in the skew of its slope.
double polarity(const Trace& trace, std::int64_t first) {
  double squares = 0, cubes = 0;
  for (std::int64_t i = first; i < trace.end(); ++i) {
    const double slope = trace[i].slope;
    squares += slope * slope, cubes += slope * slope * slope;
  }
  const double power = squares / static_cast<double>(trace.end() - first);
  return cubes < -0.3 * squares * std::sqrt(power) ? -1 : 1;
}

// Strong, weak, strong: beats and their dicrotic waves, seen for too short a time to tell.
bool alternates(const Run& run) {
  double contrast = 0;
  for (std::size_t i = run.first + 1; i < run.end; ++i) {
    const double a = run.beats[i - 1].strength, b = run.beats[i].strength;
    if (i > run.first + 1 && (a < b) == (run.beats[i - 2].strength < a)) return false;
    contrast += disparity(a, b) - 0.2;
  }
  return run.end > run.first + 2 && contrast > 0;
}

double latest_period(const Upstrokes& beats) {
  constexpr std::size_t kMost = 7;
  double intervals[kMost] = {};
  std::size_t count = 0;
  for (std::size_t i = beats.size() - 1; i > 0 && count < kMost; --i) {
    intervals[count++] = beats[i].at - beats[i - 1].at;
  }
  return median(intervals, count);
}

// The disparity of the interval that ends at beat i, and its neighbour.
double unrest_at(const Upstrokes& beats, std::size_t i) {
  if (beats.size() < 3) return kUnknownUnrest;
  const std::size_t last = std::max<std::size_t>(i, 2);
  return disparity(beats[last].at - beats[last - 1].at, beats[last - 1].at - beats[last - 2].at);
}

// The evidence is the greatest sum over a run that ends with the newest beat.
Run weigh(const Trace& trace, const Upstrokes& upstrokes, const Rhythm& guess, double sign,
          double least_height) {
  Run run{choose_beats(upstrokes, guess, kNaN, trace), 0, 0, guess, sign, 0};
  const Upstrokes& beats = run.beats;
  if (beats.size() < 2) return run;
  const double period = run.rhythm.period = possible_period(latest_period(beats), trace);
  while (run.end < beats.size() && Wave::complete(trace, beats[run.end].at, period)) ++run.end;
  if (run.end < 2 || trace.now() - beats[run.end - 1].at > 2.5 * period) return run;

  Wave later(trace, beats[run.end - 1].at, period, sign);
  double sum = 0;
  for (std::size_t i = run.end - 1; i > 0 && sum > -3; --i) {
    const Wave wave(trace, beats[i - 1].at, period, sign);
    if (((wave.faults | later.faults) & kBroken) != 0) break;
    if (!(std::min(wave.height, later.height) > least_height)) break;
    sum += evidence(wave, later, unrest_at(beats, i), period / trace.rate());
    if (sum > run.evidence) run.evidence = sum, run.first = i - 1;
    later = wave;
  }
  if (2 * period < trace.frames_in(kLongestPeriod) && alternates(run)) run.evidence = 0;
  return run;
}

}  // namespace

// A long look back finds a slow or weak pulse, and a short one finds it soon after it returns.
Run search(const Trace& trace, double least_height) {
  const double sign = polarity(trace, trace.since(5));
  const Upstrokes upstrokes = find_upstrokes(trace, trace.since(kSearchSeconds), sign);
  Run best;
  for (const double seconds : {kSearchSeconds, 5.5, 3.0}) {
    const auto guess =
        guess_rhythm(upstrokes, trace.now() - trace.frames_in(seconds), trace.rate());
    if (!guess) continue;
    const Run run = weigh(trace, upstrokes, *guess, sign, least_height);
    if (run.evidence > best.evidence) best = run;
    if (best.evidence >= kEnoughEvidence) break;
  }
  return best;
}

Run tile(const Trace& trace, double least_height) {
  Run run;
  run.sign = polarity(trace, 0);
  const auto guess = guess_rhythm(find_upstrokes(trace, 0, run.sign), 0, trace.rate());
  if (!guess) return run;
  run.rhythm = *guess;
  const double period = guess->period, room = trace.now() - 0.01;
  // The filters are still settling at the start, which is left out if two periods remain.
  const double settled = std::min(room, std::max(room - trace.frames_in(0.4), 2.01 * period));
  run.end = static_cast<std::size_t>(settled / period);
  Wave before;
  for (std::size_t k = run.end; k > 0; --k) {
    const double at = room - (static_cast<double>(k) - kLead) * period;
    const Wave wave(trace, at, period, run.sign);
    if ((wave.faults & kBroken) != 0 || !(wave.height > least_height)) return {};
    if (k < run.end) run.evidence += evidence(before, wave, kUnknownUnrest, period / trace.rate());
    run.beats.add({at, guess->strength});
    before = wave;
  }
  return run;
}

}  // namespace pulseox::robust
