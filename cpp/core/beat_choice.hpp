#pragma once

#include "upstrokes.hpp"

namespace pulseox::core {

struct Rhythm {
  float period = 0;  // the usual time from beat to beat, in seconds; 0 with fewer than two beats
  float unrest = 0;  // the usual disparity of an interval and the period
};

// Decides which upstrokes are beats.
//
// Every upstroke is a beat unless there is a reason against it: it is faint beside those around it,
// or it comes where a stronger one's dicrotic wave would. So a weak, early or fibrillating beat
// counts. The rhythm only settles the close calls, and has less say the less regular it is.
class BeatChoice {
 public:
  // Decides on all the upstrokes, and finds their rhythm.
  BeatChoice(const Upstrokes& upstrokes, const FrameRate& rate);

  // Decides only on those after number `beat`, which is a beat in a known rhythm.
  BeatChoice(const Upstrokes& upstrokes, const FrameRate& rate, int beat, Rhythm rhythm);

  // An upstroke's strength over the strength that it needs. Over 1, it is a beat.
  float margin(int i) const { return margin_[i]; }

  Rhythm rhythm() const { return rhythm_; }

 private:
  void set_times(const FrameRate& rate, int first);
  void set_bars();
  void set_bar(int i, float neighbours);
  float margin_after(int i, int last_beat) const;
  void choose_by_strength(int last_beat);
  int find_rhythm();
  float oddness(float interval) const;
  void choose_by_rhythm(int last_beat);

  const Upstrokes& upstrokes_;
  float faint_share_ = kFaintBeat + kRingingFaint * upstrokes_.ringing();
  float dicrotic_share_ = kDicroticShare + kRingingDicrotic * upstrokes_.ringing();
  float time_[kMostUpstrokes];     // seconds, up to 0 at the horizon
  float own_bar_[kMostUpstrokes];  // the strength that a beat needs, whatever came before it
  float margin_[kMostUpstrokes];
  Rhythm rhythm_;
};

}  // namespace pulseox::core
