#pragma once

#include "spectra.hpp"

namespace pulseox::core {

// The second candidate for the pulse rate: a line in the spectrum that has lasted.
struct Line {
  float rate = kNone;  // beats a minute
  float odds = 0;      // the log-odds that it is the pulse's
  float power = 0;     // infrared's mean square in it
  bool trusted = false;
  bool at_steps = false;  // the accelerometer has a line there too
};

// What else is known when a spectrum is read.
struct Hints {
  float effort = 0;       // the acceleration's RMS, in g
  float pulse_power = 0;  // the pulse's mean square in infrared, or 0 if it is not known
  bool whole = true;      // the window is full enough to part one line from another
};

// Follows the pulse rate through the spectra, where no single beat can be seen.
//
// It holds a belief about every rate. Each second the belief spreads a little, as a heart's rate
// can wander, and is then weighed by the spectrum. A line elsewhere, however tall, does not take
// the belief with it, so tapping or steps are not followed while the pulse's own line goes on.
class RateTracker {
 public:
  // Call one of these each second. The first is for when the beats leave no doubt; its `power` is
  // the pulse's mean square.
  void know(float rate, float power, float effort);
  Line follow_spectra(const Spectra& spectra, const Hints& hints);

  // Whether the last spectrum had nothing like a line in it, so that the next may be left out.
  bool take_rest();

  // The line that was followed has stopped.
  void distrust();

 private:
  // How a line looks in one spectrum. Each is a logarithm.
  struct Look {
    float first;   // how far it stands out from the bins around it
    float second;  // the same for its second harmonic
    float share;   // its power over the mean bin's
  };

  void spread(float effort);
  int weigh(const Spectra& spectra, const Bins& power);
  void learn_trust(const Line& line, const Look& look, const Hints& hints);
  void learn_power(float power);

  Bins belief_{};
  float known_rate_ = 0;  // from the beats; not yet put into the belief
  float usual_effort_ = 0;
  float usual_power_ = 0;
  float last_rate_ = 0;
  float trust_ = 0;
  bool trusted_ = false;
  bool idle_ = false;
};

}  // namespace pulseox::core
