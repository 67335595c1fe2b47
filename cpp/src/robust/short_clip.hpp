#pragma once

#include "pulseox/oximetry/vitals.hpp"
#include "pulseox/samples.hpp"

namespace pulseox {

inline constexpr float kShortestClip = 2.5;    // s; two beats at a usual rate
inline constexpr float kLongestShortClip = 9;  // s; the trace holds this much

// One reading, without its time or SpO2, for a clip of up to kLongestShortClip. Without `red`,
// `ir` is a lone pleth.
Reading short_clip(const Samples* red, const Samples& ir, double fs);

}  // namespace pulseox
