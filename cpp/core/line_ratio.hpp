#pragma once

#include "harmonics.hpp"

namespace pulseox::core {

// R from the peaks of the pulse's own harmonics, at `rate` beats a minute.
//
// A tremor, a lamp or a venous wave fills only a few bins, and leaves most harmonics clear. It may
// lie on one of them unseen, so there is no R unless two of them agree.
Estimate ratio_of_lines(const Spectra& spectra, float rate);

}  // namespace pulseox::core
