#pragma once

#include "flat_watch.hpp"
#include "green.hpp"

namespace pulseox::core {

// Turns raw frames into the trace: it takes each change as a share of the light, drops the changes
// that no pulse can make, marks what is wrong, and filters the rest.
//
// It also finds what is wrong with the pair of channels as a whole: both the same, one dead, or the
// light's steady level (DC) filtered out. There is a pulse rate in each case, but no R.
class FrontEnd {
 public:
  FrontEnd() = default;
  FrontEnd(double sample_rate, bool two_colours);

  // The frames end with sample number `samples`.
  void add(const RawFrames& raw, int64_t samples, Trace& trace);

  Extra<Green>& green() { return green_; }
  const Extra<Green>& green() const { return green_; }

  // The row of the channel that shows the pulse best.
  Trace::Row guide() const { return green_ && green_->guides() ? Trace::kGreen : Trace::kLead; }

  const RawRate& rate() const { return rate_; }

  // How the last raw frames became the trace's.
  const Regrid& regrid() const { return regrid_; }

  // The logarithm of the factor by which a colour's level jumped in the last raw frames, or 0.
  float jump(int colour) const { return channels_[colour].jump; }

  // The status flag for what is wrong with the pair, or 0.
  uint32_t pair_fault() const { return pair_fault_; }

  // Whether the trace is a share of the light, and not in some unit of the device's.
  bool relative() const { return relative_; }

  // The leading channel's light level, in the samples' unit.
  float light() const { return level(lead_); }

  // The same for either colour.
  float level(int colour) const { return channels_[colour].level; }

  // Seconds since a colour's level last jumped, up to kLedPatience.
  int seconds_since_step() const { return seconds_since_step_; }

  // The R of light from outside, which adds the same counts to both colours.
  float stray_ratio() const { return light() / (level(kRed) + kTiny); }

  // Ticks by which the trace's slope lags behind the samples.
  static constexpr Moment delay() {
    return nearest(kTicksInFrame * (PulseBand<kColours>::delay() + real(kSpan) / 2));
  }

  // Nothing lower than this, in the unit of the trace, is a pulse.
  float least_height() const;

 private:
  static constexpr int kSpan = frames_in(kUpstrokeSeconds);  // frames in the slope

  using Changes = float[kColours][kMostFramesInSecond];
  using Textures = Texture[kColours];

  // What is known of one channel.
  struct Channel {
    FlatWatch watch;
    Regrid::Memory memory;
    float level = 0;
    float jump = 0;
    float travel = 0;       // how far it has lately gone up and down in a second
    float step = 0;         // the last one, from frame to frame
    int blind = 0;          // frames to come whose change means nothing
    int dead = 0;           // seconds for which it has been dead beside a live channel
    unsigned marks = 0;     // those of the last second
    bool stepping = false;  // it is blind because of a step
  };

  void look_for_dc(bool swinging);
  void choose_gain(const RawFrames& raw);
  float largest_change() const;
  bool is_step(const RawFrames& raw, const Changes& changes, int colour, int frame) const;
  bool all_is_plain(const RawFrames& raw, const Changes& changes) const;
  void inspect(const RawFrames& raw, int colour, Changes& changes, Trace& trace);
  void mark(int colour, int oldest, int newest, unsigned marks, Trace& trace);
  void learn_steps(const RawFrames& raw, const Textures& textures);
  void compare_channels(const RawFrames& raw, const Textures& textures);
  void filter(Changes& changes, const float* green, Trace& trace);

  RawRate rate_;
  Regrid regrid_;
  PulseBand<kColours> band_;
  Channel channels_[kColours];
  Extra<Green> green_;
  float level_ = 0;
  float drift_ = 0;
  float gain_ = 0;  // from the samples' unit to the trace's, unless it is relative
  int lead_ = kInfrared;
  int quiet_ = 0;     // seconds for which the gain has been too low
  int gap_ = 0;       // frames in a row without a sample
  int swinging_ = 0;  // seconds of evidence that there is no DC
  int seconds_since_step_ = kLedPatience;
  uint32_t pair_fault_ = 0;
  bool two_colours_ = true;
  bool relative_ = true;
};

}  // namespace pulseox::core
