#include "judge.hpp"

namespace pulseox::core {

Verdict judge(const BeatRate& beats, const Line& line, const Disturbance& disturbance) {
  const bool calm = !disturbance.any();
  // A pulse outside the range would show in the spectrum at twice or half its rate.
  if (calm && beyond_doubt(beats) && !in_range(beats.rate)) return {};

  const bool counted = in_range(beats.rate);
  const float agreed = counted && known(line.rate)
                           ? ramp(disparity(beats.rate, line.rate), kDisagreement, kAgreement)
                           : 0;
  float beat_odds = counted ? beats.odds : -kHuge;
  float line_odds = line.trusted ? line.odds : -kHuge;
  if (calm) {
    // Pairs and runs of beats put lines at other rates, so beats count against a line for more
    // than a line does against beats.
    const float line_chance = chance(line_odds);
    line_odds -= kBeatsAgainstLine * (1 - agreed) * chance(beat_odds);
    const float against = beats.irregular ? 0 : kLineAgainstBeats * (1 - agreed);
    beat_odds += (kLineForBeats * agreed - against) * line_chance;
  } else if (line.trusted) {
    // Movement shifts beats more than it does a line.
    beat_odds = agreed == 1 ? beat_odds - kLineFirstInMovement : -kHuge;
  } else if (disturbance.felt || disparity(beats.rate, disturbance.rate_before) > kSameRhythm) {
    // Beats that do not go on from the pulse that was there before are the movement's.
    beat_odds = -kHuge;
  }

  if (beat_odds < kLeastBeatOdds) beat_odds = -kHuge;
  const float least_in_movement = disturbance.felt ? kLeastExerciseOdds : kLeastMovingOdds;
  if (line_odds < (calm ? kLeastLineOdds : least_in_movement)) line_odds = -kHuge;
  const bool by_beats = beat_odds > line_odds;
  const float odds = greater(beat_odds, line_odds);
  if (odds == -kHuge) return {};
  const float quality = chance(odds + (disturbance.felt ? kExerciseCredit : -kOverconfidence));
  return {by_beats ? beats.rate : line.rate, quality, by_beats, calm && counted && beats.irregular};
}

}  // namespace pulseox::core
