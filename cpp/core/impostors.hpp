// Plain beats need not be the heart's. These say what else they look like, and RateChoice then
// leaves them to the tracker.
#pragma once

#include "beats.hpp"

namespace pulseox::core {

// A smooth wave that is the same number of counts in both colours.
bool like_a_lamp(const Signal& signal, const Beats& beats);

// Fast and smooth.
bool like_a_tremor(const Signal& signal, const Beats& beats);

inline bool like_a_ventilator(const BeatRate& count) { return count.rate < kSlowestLine; }

}  // namespace pulseox::core
