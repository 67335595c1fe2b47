#include "timing/gaps.hpp"

#include <cmath>
#include <numeric>

#include "timing/series.hpp"

namespace pulseox::timing {
namespace {

constexpr std::size_t kLookAhead = 256;  // rows within which late stamps must catch up
constexpr double kLongStep = 4;          // usual steps; a longer one ends a packet
constexpr double kLargestPacket = 300;   // rows
constexpr double kMostJitter = 2;        // samples; more scatter than this comes from packets
constexpr double kCleanScatter = 0.7;    // with less, stamps show single samples
constexpr double kCleanDelay = 0.85;     // samples; on such a clock a smaller shift is a delay
constexpr double kExactScatter = 0.25;   // with less, a step is the best measure of its gap
constexpr std::size_t kSlowerRate = 9;   // long steps in a row that are no gaps
constexpr double kLongestBridged = 2.6;  // periods; exact stamps are not interpolated across more
constexpr double kMostMissing = 0x1p53;

std::int64_t whole_samples(double missing) {
  return static_cast<std::int64_t>(missing > 1 ? std::min(std::rint(missing), kMostMissing) : 1);
}

// The median step, or 0 if most do not advance.
double usual_step(const Series& steps) { return std::max(median(steps), 0.0); }

// The rows before the long steps.
Rows packet_ends(const Series& steps) {
  const double longest = kLongStep * usual_step(steps);
  return rows_where(steps.size(), [&](std::size_t i) { return steps[i] > longest; });
}

// The median period between these rows, taken `apart` of them apart.
double slope(const Series& stamps, const Rows& rows, std::size_t apart) {
  apart = std::max<std::size_t>(1, std::min(apart, rows.size() / 4));
  Series slopes;
  for (std::size_t i = apart; i < rows.size(); ++i) {
    const std::size_t from = rows[i - apart];
    slopes.push_back((stamps[rows[i]] - stamps[from]) / static_cast<double>(rows[i] - from));
  }
  return median(slopes);
}

// The period roughly, and the size of a packet.
Fit first_guess(const Series& stamps, const Series& steps, Stamping stamping) {
  const double usual = usual_step(steps);
  const Rows ends = packet_ends(steps);
  if (ends.size() >= 2 && stamping == Stamping::kInBursts) {
    return {mean(only(steps, [&](double step) { return step <= kLongStep * usual; })), {}};
  }
  if (ends.size() >= 2) {
    const double packet = median(differences(Series(ends.begin(), ends.end())));
    const double wait = median(only(steps, [&](double step) { return step > kLongStep * usual; }));
    const bool many = ends.size() > 3 && 4 * size_of(ends) * packet > size_of(steps);
    if (usual == 0 || (packet <= kLargestPacket && wait > packet * usual && many)) {
      return {slope(stamps, ends, 8), {}, 0, static_cast<std::size_t>(packet)};
    }
  }
  // On a clean clock, nearly every step is a whole number of periods.
  const Series clean = only(steps, [&](double step) {
    return std::abs(step / usual - std::max(1.0, std::rint(step / usual))) < 0.3;
  });
  if (size_of(clean) > 0.98 * size_of(steps)) {
    return {mean(only(steps, [&](double step) { return std::abs(step / usual - 1) < 0.45; })), {}};
  }
  return {slope(stamps, rows_where(stamps.size(), [](std::size_t) { return true; }), 60), {}};
}

// How late each row is at one period, in samples.
class Lateness {
 public:
  Lateness(const Series& stamps, const Fit& fit)
      : reach_(std::min(stamps.size(), std::max(kLookAhead, 4 * fit.packet))), late_(stamps) {
    for (std::size_t i = 0; i < late_.size(); ++i) {
      late_[i] = (stamps[i] - stamps[0]) / fit.period - static_cast<double>(i);
    }
    lasting_ = least_ahead(late_, reach_);
    Series passing = late_;
    for (std::size_t i = 0; i < passing.size(); ++i) passing[i] -= lasting_[i];
    scatter_ = ranked(passing, passing.size() * 9 / 10);
  }

  double scatter() const { return scatter_; }
  bool punctual(std::size_t row) const { return late_[row] - lasting_[row] <= 2 * scatter_ + 0.5; }

  std::vector<Gap> gaps() const {
    const double least = least_here();
    const Rows rows = jumps(least / 2);
    std::vector<Gap> found;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::size_t at = rows[k] + 1;
      const std::size_t first = std::max(k > 0 ? rows[k - 1] + 1 : 0, at - std::min(at, reach_));
      const std::size_t end = k + 1 < rows.size() ? rows[k + 1] + 1 : late_.size();
      const Series before = part(late_, first, at);
      const Series after = part(late_, at, std::min(end, at + reach_));
      const double step = late_[at] - late_[at - 1];
      const double jump = std::min(ranked(after, 0) - ranked(before, 0), step + scatter_);
      // A last packet that is not full has had no time to catch up.
      const bool at_end = static_cast<double>(late_.size() - rows[k]) < 2 * scatter_;
      const double needed = least + (at_end ? scatter_ : 0);
      if (jump > needed && mean(after) - mean(before) > needed / 2) {
        found.push_back({rows[k], whole_samples(scatter_ < kExactScatter ? step : jump)});
      }
    }
    return found;
  }

 private:
  double least_here() const {
    if (scatter_ >= kCleanScatter) return least_gap(scatter_, std::min(scatter_, kMostJitter));
    Series noise = differences(part(late_, 0, std::min<std::size_t>(late_.size(), 4096)));
    const double usual = median(noise);
    for (double& step : noise) step = std::abs(step - usual);
    return std::max(least_gap(1, 0), kCleanDelay - 4 * median(noise));
  }

  // The rows after which the lateness rises by so much, and stays up.
  Rows jumps(double least) const {
    const Rows all = rows_where(late_.size() - 1, [&](std::size_t i) {
      return lasting_[i + 1] - lasting_[i] > least && late_[i + 1] - late_[i] > least;
    });
    Rows lone;
    for (auto first = all.begin(); first != all.end();) {
      auto end = first + 1;
      while (end != all.end() && *end == *(end - 1) + 1) ++end;
      if (static_cast<std::size_t>(end - first) < kSlowerRate) lone.insert(lone.end(), first, end);
      first = end;
    }
    return lone;
  }

  std::size_t reach_;
  Series late_;
  Series lasting_;  // the least that is still to come, which is what never gets made up
  double scatter_ = 0;
};

// Whether lone gaps come like clockwork, as when 800 Hz is stamped in whole milliseconds.
bool is_rounding(const Fit& fit) {
  constexpr double kWindowsTick = 1.5625;  // 1/64 s, in any unit
  const double digit = std::log10(fit.period);
  const bool last_digit = digit < 1e-6 && std::abs(digit - std::round(digit)) < 1e-4;
  const bool tick = std::abs(digit - std::floor(digit) - std::log10(kWindowsTick)) < 2e-3;
  Series lone;
  for (const Gap& gap : fit.gaps) {
    if (gap.missing == 1) lone.push_back(static_cast<double>(gap.row));
  }
  if (!(last_digit || tick) || lone.size() < 5) return false;
  const Series apart = differences(lone);
  const double usual = median(apart);
  const auto even = [&](double rows) {
    return std::abs(rows - usual) <= 1 + std::floor(usual / 4);
  };
  return size_of(only(apart, even)) > 0.8 * size_of(apart);
}

// The least-squares slope that the runs between the gaps share, from these of their rows.
double pooled_period(const Series& stamps, const std::vector<Gap>& gaps, const Rows& rows) {
  double spread = 0;
  double together = 0;
  auto first = rows.begin();
  for (std::size_t run = 0; run <= gaps.size(); ++run) {
    const auto end =
        run < gaps.size() ? std::upper_bound(first, rows.end(), gaps[run].row) : rows.end();
    const double middle = std::accumulate(first, end, 0.0) / static_cast<double>(end - first);
    for (auto row = first; row != end; ++row) {
      const double off = static_cast<double>(*row) - middle;
      spread += off * off;
      together += off * (stamps[*row] - stamps[*first]);
    }
    first = end;
  }
  return spread > 0 ? together / spread : 0;
}

// Finds the gaps at the fit's period, and returns a better period.
double refine(const Series& stamps, const Rows& on_time, Fit& fit) {
  const Lateness late(stamps, fit);
  fit.gaps = late.gaps();
  fit.scatter = late.scatter();
  if (is_rounding(fit)) {
    const auto lone = [](const Gap& gap) { return gap.missing == 1; };
    fit.gaps.erase(std::remove_if(fit.gaps.begin(), fit.gaps.end(), lone), fit.gaps.end());
    fit.scatter = 1;
  }
  const Rows punctual = only(on_time, [&](std::size_t row) { return late.punctual(row); });
  const double better = pooled_period(stamps, fit.gaps, punctual);
  return better > 0 ? better : fit.period;
}

// The step that most of a clip shares, or else 0.
double shared_step(const Series& stamps) {
  constexpr std::size_t kApart = 16;
  Series steps;
  for (std::size_t i = kApart; i < stamps.size(); ++i) {
    steps.push_back((stamps[i] - stamps[i - kApart]) / kApart);
  }
  const double usual = median(steps);
  const Series alike = only(steps, [&](double step) { return std::abs(step / usual - 1) < 1e-3; });
  return 2 * alike.size() > steps.size() ? usual : 0;
}

std::optional<Fit> fit_exact(const Series& steps) {
  const double longest =
      kLongestBridged * median(only(steps, [](double step) { return step > 0; }));
  Fit found{mean(only(steps, [&](double step) { return step <= longest; })), {}, 1};
  if (!(found.period > 0)) return {};
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (steps[i] > longest) found.gaps.push_back({i, whole_samples(steps[i] / found.period - 1)});
  }
  return found;
}

}  // namespace

std::optional<Fit> fit(const Series& stamps, Stamping stamping) {
  const Series steps = differences(stamps);
  if (stamping == Stamping::kExact) return fit_exact(steps);
  if (steps.empty() || stamps.back() <= stamps.front()) return {};
  const double overall = (stamps.back() - stamps.front()) / size_of(steps);
  const auto [shortest, longest] = std::minmax_element(steps.begin(), steps.end());
  const double spread = (*longest - *shortest) / overall;
  if (spread < 0.01) return Fit{overall, {}, spread};

  Fit found = first_guess(stamps, steps, stamping);
  if (!(found.period > overall * 1e-15)) found.period = overall;
  // Only a packet's last row is on time.
  const Rows on_time = found.packet > 1
                           ? packet_ends(steps)
                           : rows_where(stamps.size(), [](std::size_t) { return true; });
  const double guess = found.period;
  found.period = refine(stamps, on_time, found);
  if (std::abs(found.period / guess - 1) >= 1e-4) found.period = refine(stamps, on_time, found);
  // A short clip whose first stamps are far off has a truer rate in the step that most share.
  const bool wild_clip = found.scatter > 5 && found.packet == 1 && stamps.size() < 4 * kLookAhead;
  if (const double shared = wild_clip ? shared_step(stamps) : 0; shared > 0) {
    found.period = shared;
    refine(stamps, on_time, found);
  }
  return found;
}

}  // namespace pulseox::timing
