#pragma once

#include "beats.hpp"
#include "movement.hpp"
#include "network.hpp"

namespace pulseox::core {

// How near a rate is to a harmonic of the stride that the accelerometer shows.
class Stride {
 public:
  explicit Stride(const Spectra& spectra);

  // 1 on a harmonic of a clear stride, and 0 apart from them or without one.
  float nearness(float rate) const;

  // Whether that can be above 0. A chip has no flash to spare for asking.
  bool felt() const { return clearness_ > 0 || !kOnComputer; }

 private:
  float rate_;  // a minute
  float clearness_;
};

// The past, as far as the network is told it. What it works out for itself is in its own memory.
struct History {
  // Call this each second, and the next whenever the spectra are taken.
  void note(const Signal& signal, const Beats& beats, const Movement& movement);
  void follow_lines(const Spectra& spectra);

  // When the beats last were plain and nothing moved: their rate and their R, or 0 if never.
  float rest_rate = 0;
  float rest_ratio = 0;
  float rest_age = 0;  // s since then
  float rest_power = 0;

  float usual_effort = 0;  // g, over the time that a heart takes to answer
  int seconds = 0;         // of this person's signal, up to a window and a little more

  // Two kinds of credit for each bin's line, from 0 to 1. They move with the line, and run out.
  float descent[kRateBins] = {};  // it has gone on from the pulse at rest
  float credit[kRateBins] = {};   // that, or it has stood apart from the stride's harmonics
};

}  // namespace pulseox::core
