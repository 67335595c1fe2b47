#pragma once

#include "flat_watch.hpp"
#include "pulse_band.hpp"

namespace pulseox::core {

// Turns raw frames into the trace: it takes each change as a share of the light, drops the changes
// that no pulse can make, marks what is wrong, and filters the rest.
//
// It also finds what is wrong with the pair of channels as a whole: both the same, one dead, or the
// light's steady level (DC) filtered out. There is a pulse rate in each case, but no R.
class FrontEnd {
 public:
  FrontEnd() = default;
  FrontEnd(const FrameRate& rate, bool two_colours);

  void add(const RawFrames& raw, Trace& trace);

  // The status flag for what is wrong with the pair, or 0.
  uint32_t pair_fault() const { return pair_fault_; }

  // Whether the trace is a share of the light, and not in some unit of the device's.
  bool relative() const { return relative_; }

  // The leading channel's light level, in the samples' unit.
  float light() const { return light_; }

  // Ticks by which the trace's slope lags behind the samples.
  Moment delay() const;

  // Nothing lower than this, in the unit of the trace, is a pulse.
  float least_height() const;

 private:
  using Changes = float[kColours][kMostFramesInSecond];

  // What is known of one channel.
  struct Channel {
    FlatWatch watch;
    float step = 0;      // the last one, from frame to frame
    int blind = 0;       // frames to come whose change means nothing
    int dead = 0;        // seconds for which it has been dead beside a live channel
    unsigned marks = 0;  // those of the last second
  };

  void look_for_dc(bool swinging);
  void choose_gain(const RawFrames& raw);
  float largest_change() const;
  bool all_is_plain(const RawFrames& raw, const Changes& changes) const;
  void inspect(const RawFrames& raw, int colour, Changes& changes, Trace& trace);
  void mark(int colour, int64_t first, int64_t end, unsigned marks, Trace& trace);
  void learn_steps(const RawFrames& raw);
  void compare_channels(const RawFrames& raw, const float (&travels)[kColours]);
  void filter(const Changes& changes, int count, Trace& trace);

  FrameRate rate_;
  PulseBand<kColours> band_;
  Channel channels_[kColours];
  int span_ = 1;  // frames in the slope
  float level_pole_ = 0;
  float drift_gain_ = 0;
  float level_ = 0;
  float drift_ = 0;
  float light_ = 0;
  float gain_ = 0;  // from the samples' unit to the trace's, unless it is relative
  int lead_ = kInfrared;
  int quiet_ = 0;     // seconds for which the gain has been too low
  int gap_ = 0;       // frames in a row without a sample
  int swinging_ = 0;  // seconds of evidence that there is no DC
  uint32_t pair_fault_ = 0;
  bool two_colours_ = true;
  bool relative_ = true;
};

}  // namespace pulseox::core
