#pragma once

#include "beats.hpp"
#include "harmonics.hpp"

namespace pulseox::core {

// Decides once a second whether the signal holds movement. Every other stage reads that decision.
//
// The accelerometer feels movement, and the light shows it in two ways: it grows far beyond the
// pulse as it was at rest, or its colours are no longer copies of each other. But the signal
// outranks that memory. A plain pulse that is alone is not movement, whatever came before it.
class Movement {
 public:
  // First looks for signs, which cost little.
  void watch(const Signal& signal);

  // Something says that there may be movement.
  bool suspected() const { return felt_ || surged_ || split_; }

  // Whether the decision needs the spectra.
  bool in_doubt() const {
    return suspected() || moved_ || share_ > greater(harmless_share_, kMixedShare);
  }

  // Then decides. `line` is the rate of a line that has lasted in the spectra, or NaN. `harmonics`
  // is measured at that rate or else the beats', if the spectra were taken.
  void decide(const Signal& signal, const Beats& beats, float line, const Harmonics& harmonics);

  // Last, call this if the second gave a pulse rate.
  void saw_pulse(const Signal& signal);

  bool moved() const { return moved_; }
  // The signs are more than a pulse that has grown could give.
  bool second_source() const { return felt_ || (split_ && share_ > kSplitShare); }
  bool has_just_ended() const { return was_moved_ && !moved_; }
  Moment last_moved() const { return last_moved_; }

  // Whether a difference between the colours can be put down to the sensor. A lag that is not yet
  // known can look like movement, so that is so at first regardless.
  bool steady() const { return !moved_ || !acquainted(); }

  // The pulse's mean square in infrared at rest; 0 if none is remembered.
  float usual_power() const { return power_; }

  // Whether a signal without a pulse in it looks like movement.
  bool restless(const Signal& signal) const;

 private:
  bool acquainted() const { return seconds_learnt_ >= kWatchMemory; }
  void give_way(const Signal& signal, const Beats& beats, bool one_rhythm);

  // The pulse at rest.
  float power_ = 0;
  float leftover_ = 0;
  int seconds_learnt_ = 0;

  Moment last_moved_ = kLongAgo;
  int seconds_alone_ = 0;
  bool felt_ = false;
  bool surged_ = false;  // the signal is much larger than the pulse was
  bool split_ = false;   // more of red is unlike infrared than was before
  float share_ = 0;      // that part of red, over infrared
  float harmless_share_ = 0;
  bool one_source_ = false;
  bool moved_ = false;
  bool was_moved_ = false;
};

}  // namespace pulseox::core
