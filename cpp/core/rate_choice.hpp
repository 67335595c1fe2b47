#pragma once

#include "judge.hpp"
#include "movement.hpp"

namespace pulseox::core {

// The pulse rate, and how sure it is: from the beats while they are plain, and else from the beats
// and the spectra together.
class RateChoice {
 public:
  // Call these in order, each second.
  bool needs_spectra(const Beats& beats, const Movement& movement);
  void follow(const Spectra& spectra, const Signal& signal, const Beats& beats,
              const Movement& movement);
  Verdict decide(const Signal& signal, const Beats& beats, const Movement& movement);

  // This second's line. Its rate is NaN if the spectra were not taken.
  const Line& line() const { return line_; }

  // That rate if the line has lasted, or else NaN.
  float lasting_rate() const { return line_.trusted ? line_.rate : kNone; }

  // That, or else the beats' rate if it is one that a pulse can have.
  float likeliest(const Beats& beats) const {
    if (line_.trusted) return line_.rate;
    return in_range(beats.count().rate) ? beats.count().rate : kNone;
  }

 private:
  bool still_beating(const Signal& signal, const Movement& movement) const;

  RateTracker tracker_;
  Line line_;
  float last_rate_ = 0;
  int seconds_since_rate_ = 0;
  int seconds_seen_ = 0;
};

}  // namespace pulseox::core
