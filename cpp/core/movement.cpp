#include "movement.hpp"

namespace pulseox::core {

void Movement::watch(const Signal& signal) {
  const bool paired = signal.paired();
  const float power = signal.colours().power(kWatchSeconds);
  const float leftover = signal.colours().leftover(kWatchSeconds);
  felt_ = signal.effort() > kStillAcceleration;
  share_ = signal.unshared(kWatchSeconds);
  if (seconds_learnt_ == 0) return;

  // Once it is raised, each sign stays up until the signal is well back.
  const float slack = surged_ || split_ ? kCalmAgain : 1;
  surged_ = power > slack * kSurge * power_;
  split_ = paired && leftover > slack * (kSplit * leftover_ + kSplitShare * power_);
}

void Movement::decide(const Signal& signal, const Beats& beats, float line,
                      const Harmonics& harmonics) {
  const bool measured = harmonics.measured();
  const bool crowded = measured && harmonics.movement() > kMovedShare;
  const bool apart = crowded && known(line) && harmonics.distinct();
  const bool one_rhythm = !known(line) || agree(line, beats.count().rate);
  const bool one_source =
      !crowded && (share_ < kMixedShare || (measured && harmonics.only_noise_differs()));
  const bool alone = beats.count().plain && one_rhythm && one_source;
  const bool rival = measured && (!acquainted() || (alone && suspected())) && harmonics.has_rival();
  seconds_alone_ =
      alone && !rival && (surged_ || split_) ? lesser(seconds_alone_ + 1, kPlainPatience) : 0;

  one_source_ = one_source;
  if (!felt_ && (surged_ || split_))
    give_way(signal, beats, one_rhythm || !known(beats.count().rate));

  // A pulse that has only grown is believed at once.
  const bool grown = alone && known(line) && !split_;
  const bool two_rhythms = rival && !acquainted();
  was_moved_ = moved_;
  moved_ = felt_ || two_rhythms || apart || ((surged_ || split_) && !grown);
  // A difference that the spectra have looked into need not wake them again.
  const bool harmless = measured && !moved_ && !crowded && one_rhythm && (known(line) || alone);
  harmless_share_ =
      greater(kHarmlessFade * harmless_share_, harmless ? kHarmlessSlack * share_ : 0);
  if (moved_) last_moved_ = signal.now();
}

// The memory of rest yields to a plain pulse in seconds. It yields to anything else in minutes,
// since the sensor may only have been pressed on more firmly; but not while two rhythms are to be
// seen.
void Movement::give_way(const Signal& signal, const Beats& beats, bool one_rhythm) {
  if (seconds_alone_ == kPlainPatience) {
    power_ = signal.colours().power(kColourSeconds);
    leftover_ = signal.colours().leftover(kColourSeconds);
    surged_ = false;
    split_ = false;
  }
  if (!one_rhythm) return;
  // A lone pleth often comes through an automatic gain, so its size is trusted for less long.
  if (surged_)
    power_ *= signal.paired() || !(beats.count().odds > 0) ? kSurgeFade : kPlethSurgeFade;
  if (split_) leftover_ = kSurgeFade * leftover_ + (kSurgeFade - 1) * kSplitShare * power_;
}

void Movement::saw_pulse(const Signal& signal) {
  if (moved_) return;
  const Colours& colours = signal.colours();
  // The seconds that are watched may hold more than their share of a slow pulse.
  const float power = greater(colours.power(kColourSeconds), colours.power(kWatchSeconds));
  // Or a second source that came on gently would be learnt as the pulse's own.
  const float leftover = colours.leftover(kWatchSeconds);
  const bool usual = one_source_ || !acquainted() || leftover < leftover_;
  seconds_learnt_ = lesser(seconds_learnt_ + 1, kWatchMemory);
  const float gain = 1 / real(seconds_learnt_);
  follow(power_, power, gain);
  if (usual) follow(leftover_, leftover, gain);
}

// A pulse that fades leaves less than was there, and noise is another in each colour.
bool Movement::restless(const Signal& signal) const {
  constexpr float kSlowestGain = change_gain(kSlowestMovement);
  const Colours& colours = signal.colours();
  const float power = colours.power(kColourSeconds);
  const bool quick = colours.change_power(kColourSeconds) > kSlowestGain * power;
  if (felt_) return true;
  if (power_ > 0) return quick && colours.power(kWatchSeconds) > kRestless * power_;
  return signal.two_colours() && known(signal.light()) && colours.coherent() && quick &&
         power > square(kLeastMovement);
}

}  // namespace pulseox::core
