// Butterworth design, with SciPy's conventions: a band filter of order n has n sections, the
// sharpest section comes last, and the gain is in the first.
#pragma once

#include "pulseox/dsp/biquad.hpp"

namespace pulseox::dsp {

inline constexpr int kMaxOrder = 20;

// Frequencies are in the unit of `fs`.
Sections lowpass(int order, double cutoff, double fs);
Sections highpass(int order, double cutoff, double fs);
Sections bandpass(int order, double low, double high, double fs);
Sections bandstop(int order, double low, double high, double fs);

}  // namespace pulseox::dsp
