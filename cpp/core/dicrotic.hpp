#pragma once

#include "upstrokes.hpp"

namespace pulseox::core {

// How strong an upstroke that closely follows a beat may be, as a share of that beat's strength,
// and still be taken for its dicrotic wave.
//
// One upstroke cannot tell, but all of the last seconds' can. A dicrotic wave follows every beat
// alike, so where most beats have none, a weak upstroke is an early beat. And upstrokes that come
// exactly halfway between the beats, and are strong or fall as steeply, are beats that alternate in
// size.
float dicrotic_share(const Upstrokes& upstrokes);

// The seconds from one group of upstrokes to the next, if all are far apart; or else 0. Each group
// is then a slow pulse's beat and its wave, or a beat and an early one.
float slow_period(const Upstrokes& upstrokes);

// Which of those two the second of a group is, `since` seconds after the first. An early beat comes
// later in the period than a wave does, and falls steeply where a wave only runs off.
inline bool is_slow_wave(const Upstroke& second, float since, float period) {
  return since < lesser((kSlowWaveEnd - kEndForFall * second.fall) * period, kLatestSlowWave);
}

}  // namespace pulseox::core
