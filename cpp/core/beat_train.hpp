#pragma once

#include "upstrokes.hpp"

namespace pulseox::core {

// Decides which of the recent upstrokes are beats. It keeps nothing, so each second's choice is
// made afresh and no mistake lasts.
//
// Every upstroke is a beat unless there is a reason against it: it is faint beside those around it,
// or it comes where a stronger one's dicrotic wave would. So a weak, early or fibrillating beat
// counts. The rhythm only settles the close calls, and has less say the less regular it is.
class BeatTrain {
 public:
  BeatTrain(const Upstrokes& upstrokes, const FrameRate& rate);

  // The beats, oldest first.
  int size() const { return size_; }
  const Upstroke& operator[](int i) const { return upstrokes_[beats_[i]]; }

  // The usual time from beat to beat, in seconds; 0 with fewer than two beats.
  float period() const { return period_; }

  // The number of close calls since a moment, each counted by how close it was.
  float close_calls(Moment since) const;

  // The number of upstrokes since then that are no beats, each counted by how near it came.
  float left_out(Moment since) const;

 private:
  void set_bars();
  float bar(int i, int last_beat) const;
  void choose_by_strength();
  void find_rhythm();
  float oddness(float interval) const;
  void choose_by_rhythm();

  const Upstrokes& upstrokes_;
  float time_[kMostUpstrokes];     // seconds, up to 0 at the horizon
  float own_bar_[kMostUpstrokes];  // the strength that a beat needs, whatever came before it
  float margin_[kMostUpstrokes];   // strength over the bar that was used
  uint8_t beats_[kMostUpstrokes];
  int size_ = 0;
  float period_ = 0;
  float unrest_ = 0;  // the usual disparity of an interval and the period
};

}  // namespace pulseox::core
