// Simulated signals whose truth is known, and the early stages joined up to feed the later ones.
#pragma once

#include <doctest.h>

#include <cmath>
#include <cstring>
#include <utility>
#include <vector>

#include "stream.hpp"

namespace pulseox::core {

using Series = std::vector<double>;

inline constexpr double kTurn = 6.283185307179586;

// Both ends of the range, both sides of each change of frame size, and the usual ones.
inline constexpr double kSampleRates[] = {8,    11.9, 14.9, 15,  23.8, 25,  35.7,  37.49,
                                          37.5, 50,   62.4, 100, 125,  256, 999.9, 20000};

inline double off(double value, double truth) { return std::fabs(value - truth); }
inline int length(const Series& x) { return static_cast<int>(x.size()); }

// The same numbers with every standard library.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}
  double between(double low, double high);
  int below(int n) { return static_cast<int>(between(0, n)); }
  double normal();

 private:
  uint64_t state_;
};

// A beat of the heart. `at` is the steepest moment of its upstroke, in seconds.
struct Heartbeat {
  double at;
  double size;
};
using Heartbeats = std::vector<Heartbeat>;

// Beats from 0.5 s on. Each interval is off by up to the share `jitter`.
Heartbeats heartbeats(double bpm, double seconds, double jitter = 0);

// Two channels of light, which start level.
struct Light {
  static constexpr double kRedLevel = 80000;
  static constexpr double kInfraredLevel = 120000;
  static constexpr double kHeight = 0.02;  // of a beat of size 1, as a share of infrared

  Light(double sample_rate, double seconds);

  // Each beat has a quick rise, a slow fall and a dicrotic wave. Red comes `lag` seconds late.
  Light& pulse(const Heartbeats& beats, double ratio = 0.5, double lag = 0);

  // Sizes are shares of the level. The sine starts at `from` seconds.
  Light& sine(double hertz, double size, double ratio, double from = 0);
  Light& noise(double size, uint64_t seed = 1);

  // Both colours become x × gain + offset × their level, between two times.
  Light& change(double from, double to, double gain, double offset = 0);

  double fs;
  Series red;
  Series ir;
};

// A steady pulse with an R of 0.5.
Light plain_pulse(double bpm, double seconds, double fs = 100);

// The stages from the sampler to the beat log.
struct Chain {
  explicit Chain(Light input, bool two_colours = true);

  // Takes that many seconds, or all that are left. Returns the marks that they brought.
  unsigned run(int seconds = 1000);

  // When something in the trace happened in the light.
  double time_of(Moment at) const { return seconds_in(at - FrontEnd::delay()); }

  BeatRate count() const { return count_beats(train, log, signal.now(), kRateSeconds); }
  Spectra spectra() const;

  Light light;
  SecondCounter clock;
  Sampler<double> sampler;
  Signal signal;
  Polarity polarity;
  Upstrokes upstrokes;
  BeatTrain train;
  BeatLog log;
  ShapeSum shape;
  int taken = 0;       // samples
  bool plain = false;  // what the train is told
};

// A chain that has taken all of the light.
Chain after(const Light& light);

// The whole method, on light at 100 Hz.
struct Run {
  explicit Run(Light input) : light(std::move(input)), stream({light.fs, kUsualHold}) {}

  // Goes on up to that second, and returns its reading.
  pulseox_reading until(int second);

  const Person& person() const { return stream.method().person(); }

  Light light;
  Stream<double> stream;
  int seconds = 0;
};

}  // namespace pulseox::core
