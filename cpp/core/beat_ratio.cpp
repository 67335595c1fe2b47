#include "beat_ratio.hpp"

namespace pulseox::core {
namespace {

// Weighted sums of the beats' fits.
struct FitSum {
  Fit sum{};

  void add(const Fit& fit, float weight) {
    sum.red += weight * fit.red;
    sum.ir += weight * fit.ir;
    sum.red_red += square(weight) * fit.red_red;
    sum.red_ir += square(weight) * fit.red_ir;
    sum.ir_ir += square(weight) * fit.ir_ir;
  }

  float ratio() const { return sum.red / (sum.ir + kTiny); }

  // The standard error of that ratio.
  float error() const {
    const float r = ratio();
    const float leftover = greater(sum.red_red - r * (2 * sum.red_ir - r * sum.ir_ir), 0.0F);
    return root(leftover / kNoiseValuesInBeat) / (sum.ir + kTiny);
  }
};

}  // namespace

Ratio ratio_of_beats(const BeatLog& log, Moment start, float shortest, float longest) {
  Ratio ratio;
  FitSum fits;
  float slack = 0;
  int count = 0;
  const int first = static_cast<int>(lesser<int64_t>(log.total() - log.end_sure(), kMostBeats));
  for (int age = first; age < log.size() && log.back(age).at > start; ++age) {
    const Beat& beat = log.back(age);
    const float seconds = seconds_in(log.last_sure() - beat.at);
    if (count >= kBeatsForRatio && seconds > shortest &&
        (seconds > longest || fits.error() < kWantedError))
      break;
    if (seconds > kLongestRatioSeconds) break;
    if (!beat.coloured || !(beat.fit.ir > 0)) continue;
    if (count++ == 0) {
      ratio.newest = beat.at;
      slack = kMisfitSlack * square(beat.fit.ir) + kTiny;
    }
    ratio.middle = (ratio.newest + beat.at) / 2;
    // A beat that fits the average badly has more movement in it.
    const float misfit = greater(beat.fit.red_red + beat.fit.ir_ir, 0.0F);
    fits.add(beat.fit, slack / (misfit + slack));
  }
  if (count < 2 || !(fits.error() < kWorstError)) return {};
  // Red must show the pulse too: a dead LED would otherwise read as 100 %.
  if (fits.ratio() > greater(kLeastRatio, kErrorsFromZero * fits.error())) {
    ratio.value = fits.ratio();
    ratio.error = fits.error();
  } else {
    ratio.no_red = magnitude(fits.ratio()) + 2 * fits.error() < kLeastRatio;
  }
  return ratio;
}

}  // namespace pulseox::core
