#pragma once

#include "history.hpp"

namespace pulseox::core {

// A rate that may be the pulse's.
struct Candidate {
  float rate = kNone;  // beats a minute
  float right = 0;     // the chance that it is within a few of the heart's
  float near = 0;      // and that it is at least not far off
};

// What the tracker makes of one second.
struct Candidates {
  Candidate line;      // the likeliest in the spectra
  Candidate beats;     // their count
  float pulse = 0;     // the chance that there is one, at whatever rate
  float moved_on = 0;  // and that there is one far from the rate that was last shown
};

// Reads the network's answers. `counted` is the beats' rate, or NaN; `shown` is the last reading's.
Candidates candidates_in(const Answers& answers, float counted, float shown);

// Says which line in the spectra is the pulse's, and whether the beats are right: the clues go
// through the network, and its answers become chances.
class Tracker {
 public:
  // Call this each second, and then one of the next two.
  void note(const Signal& signal, const Beats& beats, const Movement& movement) {
    history_.note(signal, beats, movement);
  }
  PULSEOX_OWN_FRAME Candidates follow(const Spectra& spectra, const Signal& signal,
                                      const Beats& beats, float shown);
  void sleep() { awake_ = false; }

  // The trainer reads the same clues through these.
  bool awake() const { return awake_; }
  const History& history() const { return history_; }

 private:
  History history_;
  Network network_;
  bool awake_ = false;
};

}  // namespace pulseox::core
