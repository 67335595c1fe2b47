// The factors in this file only bring each clue to a size near 1. Training absorbs any other
// choice.
#include "clues.hpp"

namespace pulseox::core {
namespace {

constexpr float kNepers = 4.5F;  // of power, that make 1
constexpr float kFloor = 3e-4F;  // of the tallest bin; the taper leaks as much
constexpr float kRatioScale = 0.75F;
constexpr float kBumpWidth = 8;  // bpm, on each side of a rate that is pointed out
constexpr int kRecentBeats = 8;

int fixed(float value) {
  constexpr float kLowest = real(INT8_MIN) / kOne;
  constexpr float kHighest = real(INT8_MAX) / kOne;
  return nearest((bounded(value, kLowest, kHighest) - kLowest) * kOne) + INT8_MIN;
}

int of_ratio(float ratio) { return fixed(kRatioScale * (ratio - 1)); }
int flag(bool value) { return value ? kOne : 0; }
int distance(int a, int b) { return greater(a - b, b - a); }

// The logarithm of one power over another, which is 0 if the second is unknown.
int over(float power, float other) {
  return other > 0 ? fixed(logarithm(power / other + kTiny) / kNepers) : 0;
}

float tallest_of(const Bins& power) { return greatest(power.at, kRateBins) + kTiny; }

float bump(float rate, float centre, float width) {
  return ramp(magnitude(rate - centre), width, 0);
}

int8_t clipped(int clue) { return static_cast<int8_t>(bounded<int>(clue, INT8_MIN, INT8_MAX)); }

// How the newest beats differ, on average. A lamp's do not, and noise's do a great deal.
struct Unevenness {
  explicit Unevenness(const BeatLog& log) {
    const int pairs = lesser(log.size(), kRecentBeats) - 2;
    for (int age = 0; age < pairs; ++age) {
      const Beat& beat = log.back(age);
      const Beat& before = log.back(age + 1);
      const float interval = seconds_in(beat.at - before.at);
      const float gain = 1 / real(age + 1);
      follow(shape, 1 - beat.match, gain);
      follow(height, disparity(beat.height, before.height), gain);
      follow(timing, disparity(interval, seconds_in(before.at - log.back(age + 2).at)), gain);
    }
  }

  float shape = 1;
  float height = 1;
  float timing = 1;
};

}  // namespace

void Clues::Row::fill(const Bins& power, float tallest) {
  const float scale = 1 / tallest;
  const auto level = [](float share) {
    return static_cast<int8_t>(fixed(1 + logarithm(share + kFloor) / kNepers));
  };
  for (int i = 0; i < kBins; ++i) values[i] = level(scale * power.at[i]);
  beyond = level(0);
}

int Clues::Row::at(int bin, int times, int over) const {
  const int place = (2 * (bin + kBinsBelowFirst) * times + over) / (2 * over) - kBinsBelowFirst;
  return place >= 0 && place < kBins ? values[place] : beyond;
}

int Clues::Row::contrast(int bin, int times) const {
  const int place = (bin + kBinsBelowFirst) * times - kBinsBelowFirst;
  if (place >= kBins) return 0;
  const int below = greater(place - kBesideLine, 0);
  const int above = lesser(place + kBesideLine, kBins - 1);
  return 2 * values[place] - values[below] - values[above];
}

Clues::Clues(const Spectra& spectra, const Signal& signal, const Beats& beats,
             const History& history)
    : spectra_(spectra),
      history_(history),
      stride_(spectra),
      counted_(beats.count().rate),
      polarity_(beats.polarity()),
      stray_ratio_(of_ratio(signal.front_end().stray_ratio())) {
  const float tallest = tallest_of(spectra.guide());
  guide_.fill(spectra.guide(), tallest);
  // Without an accelerometer these two are known, which a chip has no flash to make use of.
  if (signal.has_acceleration() || !kOnComputer) {
    raw_.fill(spectra.raw(), tallest_of(spectra.raw()));
    steps_.fill(spectra.steps(), 1);
  } else {
    raw_ = guide_;
    steps_.beyond = guide_.beyond;
    for (int8_t& value : steps_.values) value = steps_.beyond;
  }
  for (int i = 0; spectra.two_colours && i < kBins; ++i) {
    const float ratio = spectra.red_ir.at[i] / (spectra.ir_ir.at[i] + kTiny);
    ratio_.values[i] = static_cast<int8_t>(of_ratio(ratio));
  }
  fill_overall(signal, beats, tallest, fill_unshared());
}

// The largest source cancels out of it, so a pulse shows under movement that is many times larger.
// Returns its tallest bin.
float Clues::fill_unshared() {
  if (!spectra_.two_colours && !spectra_.green()) return 0;
  const Bins& own = spectra_.green() ? *spectra_.green_green : spectra_.red_red;
  const Bins& shared = spectra_.green() ? *spectra_.green_ir : spectra_.red_ir;
  const float mix = total<kBins>(shared.at) / (total<kBins>(spectra_.ir_ir.at) + kTiny);
  const Bins unshared = spectra_.without(mix, own, shared);
  const float tallest = tallest_of(unshared);
  unshared_.fill(unshared, tallest + kLeastLeftover * tallest_of(own));
  return tallest;
}

void Clues::of_group(int first, Network::GroupClues& __restrict clues) const {
  // Each clue is worked out for the whole group before the next, which suits vectors.
  int8_t* next = clues;
  const auto add = [&](auto clue, bool meant = true) {
    if (meant) {
      for (int b = 0; b < kGroup; ++b) next[b] = clipped(clue(first + b));
    } else {
      for (int b = 0; b < kGroup; ++b) next[b] = 0;
    }
    next += kGroup;
  };
  // The same for a clue from other bins, or a constant one. A computer's only group starts at 0.
  const auto pick = [&](auto clue) {
    PULSEOX_UNROLLED
    for (int b = 0; b < kGroup; ++b) next[b] = clipped(clue((kOnComputer ? 0 : first) + b));
    next += kGroup;
  };
  const auto rate = [](int bin) { return rate_of_bin(real(bin)); };
  const auto ratio_beside = [&](int bin, int other) {
    return 2 * distance(ratio_.values[bin], other);
  };
  const auto turned = [&](int8_t part) { return polarity_ > 0 ? part : -part; };
  const float* ir = spectra_.ir_ir.at;

  // A pulse has harmonics, and is no harmonic of something slower.
  add([&](int bin) { return guide_.values[bin]; });
  pick([&](int bin) { return guide_.at(bin, 2); });
  pick([&](int bin) { return guide_.at(bin, 3); });
  pick([&](int bin) { return guide_.at(bin, 1, 2); });
  pick([&](int bin) { return guide_.at(bin, 1, 3); });
  pick([&](int bin) { return guide_.at(bin, 3, 2); });
  pick([&](int bin) { return guide_.contrast(bin, 1); });
  pick([&](int bin) { return guide_.contrast(bin, 2); });
  add([&](int bin) { return turned(spectra_.forms[bin].peaked); });
  add([&](int bin) { return turned(spectra_.forms[bin].steep); });

  // The canceller may have taken a pulse that is at the rate of the steps.
  add([&](int bin) { return raw_.values[bin]; });

  // A lamp, a moving sensor and venous blood each have other colours than the pulse.
  add([&](int bin) { return unshared_.values[bin]; });
  pick([&](int bin) { return unshared_.at(bin, 2); });
  pick([&](int bin) { return unshared_.contrast(bin, 1); });
  add([&](int bin) { return ratio_.values[bin]; });
  pick([&](int bin) { return ratio_beside(bin, ratio_.at(bin, 2)); });
  const int rest_ratio = of_ratio(history_.rest_ratio);
  const bool rested = history_.rest_ratio > 0 && spectra_.two_colours;
  add([&](int bin) { return ratio_beside(bin, rest_ratio); }, rested);
  add([&](int bin) { return ratio_beside(bin, stray_ratio_); }, spectra_.two_colours);
  add([&](int bin) { return over(spectra_.guide().at[bin], ir[bin]); }, spectra_.green());

  // The light follows the steps, but not in a straight line.
  add([&](int bin) { return steps_.values[bin]; });
  pick([&](int bin) { return steps_.at(bin, 2); });
  pick([&](int bin) { return steps_.at(bin, 1, 2); });
  pick([&](int bin) { return steps_.at(bin, 1, 3); });
  pick([&](int bin) { return steps_.at(bin, 2, 3); });
  add([&](int bin) { return fixed(stride_.nearness(rate(bin))); }, stride_.felt());
  add([&](int bin) { return fixed(history_.credit[bin]); });

  // What the beats say, and what the pulse was at rest.
  add([&](int bin) { return fixed(bump(rate(bin), counted_, kBumpWidth)); });
  const auto at_rest = [&](int bin) {
    const float age = history_.rest_age;
    return fixed(bump(rate(bin), history_.rest_rate, kBumpWidth + age) *
                 (1 - age / kLongestRestAge));
  };
  add(at_rest, history_.rest_rate > 0);
  add([&](int bin) { return fixed(history_.descent[bin]); });
  add([&](int bin) { return over(ir[bin], history_.rest_power); });

  // Some rates are likelier than others.
  const int8_t* places = next;
  pick([&](int bin) { return fixed(logarithm(rate(bin) / kUsualRate)); });
  add([&](int bin) { return fixed(square(real(places[bin - first]) / kOne)); });
}

void Clues::fill_overall(const Signal& signal, const Beats& beats, float tallest, float unshared) {
  const Colours& colours = signal.colours();
  const BeatRate& count = beats.count();
  const bool counted = known(count.rate);
  const Unevenness uneven(beats.log());
  const float effort = signal.effort() + kFaintSteps;
  const float all = total<kBins>(spectra_.guide().at);
  const float lately = colours.change_power(kColourSeconds) + kTiny;
  const float in_window = total<kBins>(spectra_.ir_ir.at) + kTiny;
  const unsigned marks = signal.marks_within(kWindowSeconds);
  // clang-format off
  const int values[] = {
      // The sensor.
      flag(spectra_.two_colours), flag(spectra_.green()), flag(signal.has_acceleration()),
      flag((marks & kClipped) != 0), flag((marks & kBroken) != 0),
      fixed(1 - real(history_.seconds) / kProbation),
      // The heart answers to effort.
      2 * over(effort, kFaintSteps), 2 * over(effort, history_.usual_effort + kFaintSteps),
      // The beats.
      flag(counted), fixed(count.odds / kPlainOdds / 2), flag(count.irregular),
      flag(beats.log().promising()), counted ? 4 * over(count.rate, kUsualRate) : 0,
      over(uneven.shape + kBestLikeness, kIrregularUnrest),
      over(uneven.height + kHeightError, kIrregularUnrest),
      over(uneven.timing + kIntervalError, kIrregularUnrest),
      fixed(polarity_ * skew_of_slope(signal.trace())), fixed(beats.skew()),
      // A window goes on holding a pulse that has stopped, but its newest seconds do not.
      over(colours.change_power(1), lately), over(colours.change_power(kWatchSeconds), lately),
      over(colours.power(kWatchSeconds), in_window), over(colours.power(kColourSeconds), in_window),
      over(lately, change_gain(1) * colours.power(kColourSeconds)),
      // The spectra as wholes.
      2 * over(all, 2 * kLanes * tallest), over(all, total<kBins>(spectra_.raw().at)),
      over(unshared + kLeastLeftover * tallest, kMixedShare * tallest),
      spectra_.two_colours ? fixed(colours.ratio() - 1) : 0,
      // The pulse at rest.
      flag(history_.rest_power > 0), over(colours.power(kWatchSeconds), history_.rest_power),
      over(in_window, history_.rest_power), flag(history_.rest_rate > 0),
      counted && history_.rest_rate > 0 ? fixed(2 * disparity(count.rate, history_.rest_rate)) : 0};
  // clang-format on
  static_assert(sizeof values == kOverallClues * sizeof(int));
  for (int i = 0; i < kOverallClues; ++i) overall_[i] = clipped(values[i]);
}

}  // namespace pulseox::core
