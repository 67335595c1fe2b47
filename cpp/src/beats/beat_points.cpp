#include "pulseox/oximetry/beat_points.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "beats/smooth_wave.hpp"

namespace pulseox {
namespace points {

using Place = std::ptrdiff_t;

// Each reach is the lesser of a time in seconds, and a share of the beat's period.
struct Reach {
  double seconds;
  double share;
};

constexpr double kUsualPeriod = 0.85;  // s, for a beat that has no neighbour
// From the engine's time to the steepest point. Wider could take the next beat's at a fast rate.
constexpr Reach kUpstrokeReach{0.12, 0.3};
// From there to the onset and to the peak. A late peak comes 0.25 s after the upstroke.
constexpr Reach kOnsetReach{0.3, 0.5};
constexpr Reach kPeakReach{0.3, 0.45};
// The notch marks the end of ejection, which lasts 0.2 to 0.45 s from the onset.
constexpr Reach kEarliestNotch{0.2, 0.25};
constexpr Reach kLatestNotch{0.5, 0.7};
// s from the notch to the top of the wave after it.
constexpr double kLatestDiastolicPeak = 0.25;
// Of the steepest slope. Where the foot is this flat the rise has not begun, and ripples would
// settle where the trough is.
constexpr double kFlatFoot = 0.02;
// Of the beat's height. A lower wave after a dip is a ripple.
constexpr double kLeastDiastolicWave = 0.01;
// s on each side, over which a bend is taken. Less would follow ripples.
constexpr double kBendSeconds = 0.04;
// Of the height, over that time. A fall that bends less than this has no notch.
constexpr double kLeastBend = 0.005;

// Where a parabola through three points has its top or bottom, from the middle one.
double vertex(double before, double at, double after) {
  const double offset = (after - before) / (2 * (2 * at - before - after));
  return std::isfinite(offset) ? std::clamp(offset, -0.5, 0.5) : 0;
}

// A top of `value`: its nearest place, and where exactly it is.
struct Top {
  Place place;
  double exact;
};

// The highest top from `first` to `last`. There is none if any of that stretch is missing.
template <class Value>
std::optional<Top> highest_top(Place first, Place last, Value value) {
  std::optional<Top> best;
  double most = -kInfinity;
  double before = value(first - 1);
  double at = value(first);
  for (Place place = first; place <= last; ++place) {
    const double after = value(place + 1);
    if (std::isnan(before + after)) return {};
    if (at > before && at >= after && at > most) {
      most = at;
      best = Top{place, static_cast<double>(place) + vertex(before, at, after)};
    }
    before = at;
    at = after;
  }
  return best;
}

// One beat, whose rise is found first, and then its fall.
class Finder {
 public:
  Finder(const SmoothWave& wave, double time, double period) : wave_(&wave), period_(period) {
    const Place place = wave.place_at(time);
    const Place reach = points_in(kUpstrokeReach);
    const auto steepest =
        highest_top(place - reach, place + reach, [&](Place i) { return wave.slope(i); });
    if (!steepest) return;
    upstroke_ = steepest->place;
    found_.upstroke = wave.time_at(steepest->exact);
    find_onset();
    find_peak();
  }

  // `next` is the beat that follows without a break, or null.
  BeatPoints finish(const Finder* next) {
    if (!(found_.height > 0)) return found_;
    const bool ends = next != nullptr && !std::isnan(next->found_.onset) && next->onset_ > peak_;
    const Place end = ends ? next->onset_ : onset_ + wave_->points_in(period_);
    find_notch(end);
    measure_width(end);
    if (ends) measure_area(end);
    return found_;
  }

 private:
  Place points_in(Reach reach) const {
    return wave_->points_in(std::min(reach.seconds, reach.share * period_));
  }

  // Walks down the rise until it is flat.
  void find_onset() {
    const SmoothWave& wave = *wave_;
    const double flat = kFlatFoot * wave.slope(upstroke_);
    for (Place place = upstroke_ - 1; flat > 0 && place >= upstroke_ - points_in(kOnsetReach);
         --place) {
      const double here = wave.slope(place);
      if (std::isnan(here)) return;
      if (here > flat) continue;
      const double offset = (flat - here) / (wave.slope(place + 1) - here);
      onset_ = offset < 0.5 ? place : place + 1;
      found_.onset = wave.time_at(static_cast<double>(place) + offset);
      return;
    }
  }

  void find_peak() {
    const SmoothWave& wave = *wave_;
    const auto top =
        highest_top(upstroke_, upstroke_ + points_in(kPeakReach), [&](Place i) { return wave[i]; });
    if (!top) return;
    peak_ = top->place;
    found_.peak = wave.time_at(top->exact);
    if (!std::isnan(found_.onset)) found_.height = wave[peak_] - wave[onset_];
  }

  void find_notch(Place end) {
    const SmoothWave& wave = *wave_;
    const Place span = wave.points_in(kBendSeconds);
    const auto bend = [&](Place i) { return wave[i - span] - 2 * wave[i] + wave[i + span]; };
    const Place first = std::max(peak_ + 1, onset_ + points_in(kEarliestNotch));
    const Place last = std::min(end - 2 * span, onset_ + points_in(kLatestNotch));
    const auto sharpest = highest_top(first, last, bend);
    if (!sharpest || bend(sharpest->place) < kLeastBend * found_.height) return;

    // Where the bend makes no dip, it does make one beside the line from the peak to the beat's
    // end.
    const auto dip_beside = [&](double fall) {
      return highest_top(std::max(peak_ + 1, sharpest->place - span), sharpest->place + 2 * span,
                         [&](Place i) { return fall * static_cast<double>(peak_ - i) - wave[i]; });
    };
    const auto sag = dip_beside((wave[peak_] - wave[end]) / static_cast<double>(end - peak_));
    found_.notch = wave.time_at(sag.value_or(*sharpest).exact);
    const auto dip = dip_beside(0);
    if (!dip) return;
    const Place latest = std::min(end - 1, dip->place + wave.points_in(kLatestDiastolicPeak));
    const auto top = highest_top(dip->place, latest, [&](Place i) { return wave[i]; });
    if (!top || wave[top->place] - wave[dip->place] < kLeastDiastolicWave * found_.height) return;
    found_.notch = wave.time_at(dip->exact);
    found_.diastolic_peak = wave.time_at(top->exact);
  }

  // Where the wave first passes `level` on the way from the peak to `limit`, or NaN.
  double crossing(double level, Place limit) const {
    const SmoothWave& wave = *wave_;
    const Place way = limit > peak_ ? 1 : -1;
    for (Place place = peak_; place != limit; place += way) {
      if (wave[place + way] > level) continue;
      const double share = (wave[place] - level) / (wave[place] - wave[place + way]);
      return static_cast<double>(place) + static_cast<double>(way) * share;
    }
    return kNaN;
  }

  void measure_width(Place end) {
    const double half = (*wave_)[onset_] + found_.height / 2;
    if (end > peak_) found_.width = (crossing(half, end) - crossing(half, onset_)) / wave_->rate();
  }

  void measure_area(Place end) {
    const SmoothWave& wave = *wave_;
    const double mean_of_line = (wave[onset_] + wave[end]) / 2;
    double sum = 0;
    for (Place place = onset_ + 1; place < end; ++place) sum += wave[place] - mean_of_line;
    found_.area = sum / wave.rate();
  }

  const SmoothWave* wave_;
  double period_;
  Place upstroke_ = 0;
  Place onset_ = 0;
  Place peak_ = 0;
  BeatPoints found_;
};

// The engine turns over a pleth that is upside down. Its beats are then where this one falls.
bool falls_at(const std::vector<Beat>& beats, const SmoothWave& wave) {
  std::size_t falls = 0;
  for (const Beat& beat : beats) falls += wave.slope(wave.place_at(beat.time)) < 0 ? 1 : 0;
  return 2 * falls > beats.size();
}

}  // namespace points

std::vector<BeatPoints> beat_points(const Samples& pleth, double fs,
                                    const std::vector<Beat>& beats) {
  SmoothWave wave(pleth, fs);
  if (points::falls_at(beats, wave)) wave.turn_over();
  const auto followed = [&](std::size_t i) {
    return i + 1 < beats.size() && beats[i + 1].interval > 0;
  };

  std::vector<points::Finder> finders;
  finders.reserve(beats.size());
  for (std::size_t i = 0; i < beats.size(); ++i) {
    const double own = beats[i].interval > 0 ? beats[i].interval : points::kUsualPeriod;
    finders.emplace_back(wave, beats[i].time, followed(i) ? beats[i + 1].interval : own);
  }
  std::vector<BeatPoints> found;
  found.reserve(beats.size());
  for (std::size_t i = 0; i < beats.size(); ++i) {
    found.push_back(finders[i].finish(followed(i) ? &finders[i + 1] : nullptr));
  }
  return found;
}

}  // namespace pulseox
