// How an Oximeter measures. Times are in seconds and frequencies in hertz.
#pragma once

#include <cstddef>

#include "pulseox/dsp/peak.hpp"
#include "pulseox/oximetry/curve.hpp"

namespace pulseox {

enum class Method { kRobust, kLogRms, kPeakToPeak, kPeakValley, kSpectral };
enum class Smoothing { kMean, kMedian, kNone };

struct Options {
  Method method = Method::kRobust;
  Curve curve = Curve::generic();
  double interval = 1;    // between readings
  bool waveform = false;  // whether each push also gives the pulse, filtered for drawing

  // For kRobust.
  double hold = 4;  // the longest that a last good value is shown

  // For the published methods.
  double window = 5;
  double band_low = 0.5, band_high = 3;
  int order = 10;  // poles in the band-pass, and in the low-pass
  dsp::Transform transform = dsp::Transform::kGoertzel;
  Smoothing smoothing = Smoothing::kMean;  // kPeakValley only
  double smoothing_width = 7.0 / 160;      // s, as Yao and Warren have it

  // An odd number, so that the smoothing delays by whole samples.
  std::size_t smoothing_samples(double fs) const;

  // For kRobust: the time behind SpO2 and the rate, from 2 to 16. With 0 it adapts to the noise.
  double averaging = 0;

  // For kRobust: the accelerometer's own rate, or 0 if it has a row for each light sample.
  double accel_fs = 0;
};

// Throws std::invalid_argument, quoting the value, if the engine cannot work with these.
void check(double fs, const Options& options);

}  // namespace pulseox
