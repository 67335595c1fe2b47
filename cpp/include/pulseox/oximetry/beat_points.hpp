// The points of each beat, found in the samples themselves: the engine's own trace is too coarse.
#pragma once

#include <vector>

#include "pulseox/oximetry/vitals.hpp"
#include "pulseox/samples.hpp"

namespace pulseox {

// Times are in seconds, and sizes in the pleth's unit. What a beat does not have is NaN.
struct BeatPoints {
  double onset = kNaN;     // the trough before the rise
  double upstroke = kNaN;  // the steepest point of it
  double peak = kNaN;
  double notch = kNaN;  // the dip after the peak, or else the bend
  double diastolic_peak = kNaN;
  double height = kNaN;  // of the peak, above the onset
  double width = kNaN;   // at half of that
  double area = kNaN;    // above the line from the onset to the next beat's
};

// One for each of the beats that the default method found in this pleth, in their order.
std::vector<BeatPoints> beat_points(const Samples& pleth, double fs,
                                    const std::vector<Beat>& beats);

}  // namespace pulseox
