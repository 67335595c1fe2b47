#pragma once

#include "upstrokes.hpp"

namespace pulseox::core {

// How strong an upstroke that closely follows a beat may be, as a share of that beat's strength,
// and still be taken for its dicrotic wave.
//
// One upstroke cannot tell, but all of the last seconds' can. A dicrotic wave follows every beat
// alike, so where most beats have none, a weak upstroke is an early beat. And upstrokes that come
// exactly halfway between the beats, and rise as sharply or fall as steeply, are beats that
// alternate in size.
float dicrotic_share(const Upstrokes& upstrokes);

}  // namespace pulseox::core
