// Looks through the last seconds for a run of beats that are like each other.
#pragma once

#include <cstddef>

#include "robust/trace.hpp"
#include "robust/upstrokes.hpp"

namespace pulseox::robust {

inline constexpr double kSearchSeconds = 9;

// The evidence at which a run is a pulse. Each unit makes noise about e times less likely.
inline constexpr double kEnoughEvidence = 7.5;

struct Run {
  Upstrokes beats;
  std::size_t first = 0, end = 0;  // those of the beats that the evidence is for
  Rhythm rhythm;
  double sign = 1;  // -1 if the signal is upside down
  double evidence = 0;
};

// The most convincing run that reaches the present. Waves under `least_height` do not count.
Run search(const Trace& trace, double least_height);

// For a clip too short to hold two whole beats around their upstrokes: periods laid end to end,
// back from the newest frame, whatever their phase.
Run tile(const Trace& trace, double least_height);

}  // namespace pulseox::robust
