#pragma once

#include "pulse_band.hpp"
#include "side_frames.hpp"
#include "trace.hpp"

namespace pulseox::core {

// How a channel's changes went in one second.
struct Texture {
  float travel;     // the sum of their sizes
  float roughness;  // about 2.7 for white noise, and under 1 for a pulse
};

Texture texture_of(const float* changes, int count);

// A wearable's green channel. The pulse is several times larger in it than in infrared, and
// movement is not. So while it is sound it is the guide: the beats and the rate are found in it.
class Green {
 public:
  using Frames = float[kMostFramesInSecond];

  Green() = default;
  explicit Green(const RawRate& rate) : frames_(rate) {}

  // Takes the light level of n samples, from number `sample` on. A missing one is not above zero.
  template <class Value>
  void add(int64_t sample, const Value* green, int n) {
    frames_.add(sample, n, [&](int i) { return darkening(static_cast<float>(green[i])); });
  }

  // Call it each second, once the trace has grown. It fills in its own row. Returns whether it
  // guides, and if so gives the smoothed change to each frame.
  bool update(int64_t samples, const Regrid& regrid, Texture infrared, Trace& trace,
              Frames& smoothed);

  bool guides() const { return guides_; }

  // The light level, in the samples' unit; 0 if the last second ended without green.
  float level() const { return present_ ? light_ : 0; }

 private:
  // As a share of the light. A glitch or a step in gain is a change far beyond the recent ones.
  SideFrames<1>::Values darkening(float light) {
    if (!(light > 0 && light < static_cast<float>(kLargestSample))) return {};
    const float change = 2 * (light_ - light) / (light_ + light);
    light_ = light;
    if (!(magnitude(change) < greater(kGreenLeap * steepest_, kLeastStep))) return {};
    steepest_now_ = greater(steepest_now_, magnitude(change));
    return {change};
  }

  void judge(Texture green, Texture infrared);

  SideFrames<1> frames_;
  PulseBand<1> band_;
  float light_ = 0;
  float steepest_ = kFastestChange / kFrameRate / kGreenLeap;  // change between samples, of late
  float steepest_now_ = 0;                                     // and in this second
  int merit_ = kGreenPatience - 1;  // seconds for which it has been sound, less those it has not
  bool present_ = false;
  bool guides_ = false;
};

}  // namespace pulseox::core
