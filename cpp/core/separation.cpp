#include "separation.hpp"

namespace pulseox::core {

void Separation::know(float ratio, float power) {
  const float size = kHarmonicsShare * root(power);
  follow(size_, size, size_ > 0 ? kSizeGain : 1);
  size_variance_ = 0;
  ratio_ = ratio;
  ratio_variance_ = 0;
  seconds_since_ratio_ = 0;
}

void Separation::wait() {
  size_variance_ += square(kSizeWander * size_);
  seconds_since_ratio_ = lesser(seconds_since_ratio_ + 1, kRatioMemory);
  if (size_variance_ > square(size_)) *this = {};
}

Sources Separation::separate(const Harmonics& harmonics, const Estimate& lines, bool disturbed) {
  Sources sources;
  const bool moved =
      disturbed || harmonics.movement() > kSomeMovement || harmonics.may_hide_a_source();
  Estimate estimate = moved ? through_movement(harmonics, sources) : harmonics.ratio_in_noise();
  // The other ways take whatever lies on a harmonic for the pulse.
  const float apart = magnitude(lines.ratio - estimate.ratio);
  const bool belied = !moved && apart > kErrorsApart * root(lines.variance);
  if (belied || lines.variance < greater(estimate.variance, square(kWantedError))) estimate = lines;
  const float worst = moved ? kWorstSeparationError : kWorstError;
  if (estimate.variance < square(worst) && estimate.ratio > kLeastRatio) {
    sources.ratio = accept(estimate);
    sources.variance = estimate.variance;
  }
  return sources;
}

// The chance that R is above Q and not below it: by the fit, and by where R was before.
float Separation::side(const CleanPulse& pulse, float movement_ratio) const {
  const float by_fit = 2 * pulse.size * size_ / (pulse.variance + size_variance_ + kTiny);
  if (seconds_since_ratio_ >= kRatioMemory || ratio_ == 0) return chance(by_fit);
  const float apart = pulse.rms / size_;
  const float reach = kRatioReach + kRatioWander * real(seconds_since_ratio_);
  const auto surprise = [&](float ratio) {
    return lesser(square((ratio - ratio_) / reach) / 2, kMostSurprise);
  };
  return chance(by_fit + surprise(movement_ratio - apart) - surprise(movement_ratio + apart));
}

Estimate Separation::through_movement(const Harmonics& harmonics, Sources& sources) {
  float movement_ratio = harmonics.movement_ratio();
  CleanPulse pulse = harmonics.without(movement_ratio);
  if (pulse.first < kLeastFirstHarmonic && pulse.noise < kClearPulse * square(pulse.rms) &&
      pulse.variance < square(pulse.size)) {
    // Tapping on a higher harmonic is purer than the pulse, so the mix has kept the tapping.
    movement_ratio += pulse.rms / pulse.size;
    pulse = harmonics.without(movement_ratio);
  }
  const bool clear = pulse.noise < kClearPulse * square(pulse.rms);
  if (size_ == 0) {
    if (!clear) return {};
    size_ = magnitude(pulse.size) + kTiny;
    size_variance_ = pulse.variance;
  }
  const float above = side(pulse, movement_ratio);
  const float surprise = (2 * above > 1 ? pulse.size : -pulse.size) - size_;

  // The size swings from breath to breath, which this window's own fit may see. But it does not
  // leap: then the fit has found movement at the pulse's own rate.
  const float swing = size_variance_ + square(kSizeSwing * size_);
  const bool leapt = square(surprise) > square(kSizeErrors) * (pulse.variance + swing);
  const float say = clear && !leapt ? swing / (swing + pulse.variance + kTiny) : 0;
  sources.size = greater(size_ + say * surprise, size_ / 2);
  // Movement only adds to the size, so one that has shrunk is soon believed.
  if (clear && leapt && surprise < 0) size_variance_ += square(kSizeGain * surprise);
  if (say > 0) {
    const float gain = size_variance_ / (swing + kWindowOverlap * pulse.variance + kTiny);
    size_ = greater(size_ + gain * surprise, size_ / 2);
    size_variance_ *= 1 - gain;
  }

  const float apart = pulse.rms / sources.size;
  const float of_size = (1 - say) * swing / square(sources.size);
  const float of_side = 4 * above * (1 - above);
  const float of_noise = kNoiseInRatio * pulse.noise / square(sources.size);
  if (clear && leapt) return {};
  return {movement_ratio + (2 * above - 1) * apart, square(apart) * (of_size + of_side) + of_noise};
}

// A doubtful estimate is averaged with those before it, and one that no blood could follow is left
// out until it has lasted.
float Separation::accept(const Estimate& estimate) {
  const bool fresh = ratio_ == 0 || seconds_since_ratio_ >= kRatioMemory;
  const float seconds = real(greater(seconds_since_ratio_, 1));
  const float reach = kRatioLeap + kRatioWander * seconds + 2 * root(estimate.variance);
  if (!fresh && magnitude(estimate.ratio - ratio_) > reach) return kNone;
  const float doubt = fresh ? kHuge : ratio_variance_ + square(kRatioDrift) * seconds;
  const float gain = doubt / (doubt + estimate.variance);
  follow(ratio_, estimate.ratio, gain);
  ratio_variance_ = gain * estimate.variance;
  seconds_since_ratio_ = 0;
  return ratio_;
}

}  // namespace pulseox::core
