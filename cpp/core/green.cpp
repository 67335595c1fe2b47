#include "green.hpp"

namespace pulseox::core {

Texture texture_of(const float* changes, int count) {
  return with_frames(count, [changes](auto n) -> Texture {
    const float travel = sum(n, [changes](int i) { return magnitude(changes[i]); });
    const float bend =
        sum(n - 1, [changes](int i) { return magnitude(changes[i + 1] - changes[i]); });
    return {travel, travel > 0 ? square(bend / travel) : kHuge};
  });
}

bool Green::update(int64_t samples, const Regrid& regrid, Texture infrared, Trace& trace,
                   Frames& smoothed) {
  SideFrames<1>::Changes changes;
  const int count = regrid.count();
  present_ = frames_.take(samples, regrid, changes);
  if (!present_) {
    guides_ = false;
    return false;
  }
  float* row = trace.at(Trace::kGreen, trace.end() - count);
  for (int i = 0; i < count; ++i) {
    band_.step({changes[0][i]});
    row[i] = band_.value(0);
    smoothed[i] = band_.smooth_change(0);
  }
  band_.settle();
  steepest_ = greater(steepest_now_, steepest_ > kSilence ? kStepMemory * steepest_ : 0);
  steepest_now_ = 0;
  judge(texture_of(changes[0], count), infrared);
  return guides_;
}

// A change of guide upsets the beats for a moment, so it takes some seconds of evidence.
void Green::judge(Texture green, Texture infrared) {
  const float roughest = bounded(kGreenSlack * infrared.roughness, kLiveRoughness, kDeadRoughness);
  const bool sound = green.roughness < roughest && green.travel > kFaintGreen * infrared.travel;
  merit_ = green.travel > 0 ? bounded(merit_ + (sound ? 1 : -1), 0, kGreenPatience) : merit_ / 2;
  guides_ = merit_ == kGreenPatience || (guides_ && merit_ > 0);
}

}  // namespace pulseox::core
