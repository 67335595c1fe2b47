#include "robust/upstrokes.hpp"

#include <cmath>
#include <functional>

#include "pulseox/dsp/peak.hpp"
#include "pulseox/numbers.hpp"

namespace pulseox::robust {
namespace {

constexpr std::size_t kCapacity = Upstrokes::kCapacity;

// How unevenly the upstrokes at least as strong as `least` come, in time and in strength.
struct Selection {
  double timing = 0, strengths = 0;
  double intervals[kCapacity], values[kCapacity];
  std::size_t count = 0;

  Selection(const Upstroke* first, const Upstroke* end, double least) {
    double before = 0;
    for (const Upstroke* u = first; u < end; ++u) {
      intervals[count] = u->at - before, values[count] = u->strength;
      const bool kept = u->strength >= least;
      before = kept ? u->at : before, count += kept;
    }
    for (std::size_t i = 1; i < count; ++i) strengths += disparity(values[i], values[i - 1]);
    for (std::size_t i = 2; i < count; ++i) timing += disparity(intervals[i], intervals[i - 1]);
    strengths /= static_cast<double>(count - 1);
    timing /= static_cast<double>(count - 1);
  }
};

}  // namespace

Upstrokes find_upstrokes(const Trace& trace, std::int64_t first, double sign) {
  Upstrokes found;
  const auto slope = [&](std::int64_t i) { return sign * trace[i].slope; };
  const std::int64_t end = trace.end();
  std::int64_t i = std::max<std::int64_t>(first, 1);
  for (double before = slope(i - 1); i < end; ++i) {
    double now = slope(i);
    if (now > 0 && now > before) {
      // A rise lasts until its slope has fallen to a quarter, so that noise does not split it.
      std::int64_t top = i;
      double peak = now, height = now;
      while (++i < end) {
        now = slope(i);
        if (now < 0.25 * peak) break;
        height += now, top = now > peak ? i : top, peak = std::max(peak, now);
      }
      if (top + 1 == end) break;
      const double offset = dsp::vertex(slope(top - 1), peak, slope(top + 1));
      found.add({static_cast<double>(top) + offset, std::sqrt(peak * height)});
    }
    before = now;
  }
  return found;
}

// Tries each line between "beat" and "too weak". Counting a dicrotic wave as a beat makes the
// strengths alternate, and leaving out true beats leaves much energy unexplained. The two costs
// meet where every second upstroke is about 0.8 of the others.
std::optional<Rhythm> guess_rhythm(const Upstrokes& upstrokes, double first, double rate) {
  const Upstroke* from = std::find_if(upstrokes.begin(), upstrokes.end(),
                                      [first](const Upstroke& u) { return u.at >= first; });
  double ranked[kCapacity], total = 0;
  std::size_t n = 0;
  for (const Upstroke* u = from; u < upstrokes.end(); ++u) {
    ranked[n++] = u->strength, total += u->strength * u->strength;
  }
  std::sort(ranked, ranked + n, std::greater<>());

  std::optional<Rhythm> best;
  double lowest = kInfinity, kept = 0;
  for (std::size_t k = 0; k < n && ranked[k] > 0.2 * ranked[k / 2]; ++k) {
    kept += ranked[k] * ranked[k];
    const double unexplained = (total - kept) / kept;
    if (k == 0 || unexplained > 0.9) continue;
    Selection selection(from, upstrokes.end(), ranked[k]);
    // Two or three upstrokes can look regular by chance.
    const double doubt = 0.15 / static_cast<double>(selection.count - 1);
    const double cost = doubt + selection.timing + selection.strengths + 0.3 * unexplained;
    if (!(cost < lowest)) continue;
    const double period = median(selection.intervals + 1, selection.count - 1);
    if (period < kShortestPeriod * rate || period > kLongestPeriod * rate) continue;
    lowest = cost, best = Rhythm{period, ranked[k / 2], selection.timing};
  }
  return best;
}

Upstrokes choose_beats(const Upstrokes& upstrokes, const Rhythm& rhythm, double anchor,
                       const Trace& trace) {
  // A beat earns its strength, up to a cap, less a toll that keeps faint upstrokes out.
  constexpr double kFaintest = 0.12, kCap = 1.3, kToll = 0.25;
  // An irregular rhythm says less about where the next beat must be.
  const double stiffness = 2 / (1 + 8 * rhythm.unrest);
  const double shortest = std::max(trace.frames_in(kShortestPeriod) - 0.5, 0.4 * rhythm.period);
  const auto cost = [&](double interval) {
    const double off = disparity(interval, rhythm.period);
    return interval < shortest ? kInfinity : stiffness * off * off;
  };
  // Where the path is open, only a gap that is already too long has a cost.
  const auto open_cost = [&](double gap) { return gap > rhythm.period ? cost(gap) : 0; };

  double score[kCapacity], best = -open_cost(trace.now() - anchor);
  std::size_t before[kCapacity], kept[kCapacity], count = 0, last = kCapacity;
  for (std::size_t i = 0; i < upstrokes.size(); ++i) {
    const Upstroke& u = upstrokes[i];
    if (u.strength < kFaintest * rhythm.strength) continue;
    score[i] = std::isnan(anchor) ? -open_cost(u.at - upstrokes[0].at) : -cost(u.at - anchor);
    before[i] = kCapacity;
    for (std::size_t k = count > 8 ? count - 8 : 0; k < count; ++k) {
      const double through = score[kept[k]] - cost(u.at - upstrokes[kept[k]].at);
      if (through > score[i]) score[i] = through, before[i] = kept[k];
    }
    score[i] += std::min(u.strength / rhythm.strength, kCap) - kToll;
    kept[count++] = i;
    const double whole = score[i] - open_cost(trace.now() - u.at);
    if (whole > best) best = whole, last = i;
  }

  for (count = 0; last != kCapacity; last = before[last]) kept[count++] = last;
  Upstrokes beats;
  while (count > 0) beats.add(upstrokes[kept[--count]]);
  return beats;
}

}  // namespace pulseox::robust
