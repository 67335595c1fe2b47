#pragma once

#include "trace.hpp"

namespace pulseox::core {

// A beat's height from trough to crest, as it was in the samples. `period` is in frames, `climb` is
// the baseline's rise in a frame, and `blur` is the variance of the frames' averaging, in frames².
//
// Averaging and the low-pass round a crest off, by 5 % of a slow pulse's height and 25 % of a fast
// one's. A short filter undoes both, up to about 8 Hz.
float true_height(const Trace& trace, Moment upstroke, float period, float climb, float blur);

}  // namespace pulseox::core
