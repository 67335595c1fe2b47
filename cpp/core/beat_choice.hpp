#pragma once

#include "upstrokes.hpp"

namespace pulseox::core {

struct Rhythm {
  float period = 0;  // the usual time from beat to beat, in seconds; 0 with fewer than two beats
  float unrest = 0;  // the usual disparity of an interval and the period
  float dicrotic = kDicroticShare;  // see dicrotic_share()
  float slow_period = 0;            // and slow_period()
};

// Decides which upstrokes are beats.
//
// Every upstroke is a beat unless there is a reason against it: it is faint beside those around it,
// or it comes where a stronger one's dicrotic wave would. So a weak, early or fibrillating beat
// counts. The rhythm only settles the close calls, and has less say the less regular it is.
class BeatChoice {
 public:
  // Decides on all the upstrokes, and finds their rhythm.
  BeatChoice(const Upstrokes& upstrokes);

  // Decides only on those after number `beat`, which is a beat in a known rhythm.
  BeatChoice(const Upstrokes& upstrokes, int beat, Rhythm rhythm);

  // An upstroke's strength over the strength that it needs. Over 1, it is a beat.
  float margin(int i) const { return margin_[i]; }

  // The same, if the rhythm had no say.
  float own_margin(int i) const { return own_margin_[i]; }

  // Its strength over that of the strongest around it.
  float size(int i) const { return faint_share_ * upstrokes_[i].strength / own_bar_[i]; }

  Rhythm rhythm() const { return rhythm_; }

 private:
  void set_times(int first);
  void set_bars();
  void set_bar(int i, float neighbours);
  float margin_after(int i, int last_beat) const;
  void choose_by_strength(int last_beat);
  int find_rhythm();
  bool may_be_wave_of(int beat, int i) const;
  float oddness(float interval) const;
  void choose_by_rhythm(int last_beat);

  const Upstrokes& upstrokes_;
  float faint_share_ = kFaintBeat + kRingingFaint * upstrokes_.ringing();
  float time_[kMostUpstrokes];     // seconds, up to 0 at the horizon
  float own_bar_[kMostUpstrokes];  // the strength that a beat needs, whatever came before it
  float own_margin_[kMostUpstrokes];
  float margin_[kMostUpstrokes];
  Rhythm rhythm_;
};

}  // namespace pulseox::core
