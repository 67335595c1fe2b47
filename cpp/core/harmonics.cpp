#include "harmonics.hpp"

namespace pulseox::core {
namespace {

// The mean of each bin and its neighbours.
Bins smoothed(const Bins& power) {
  float padded[kBins + 2 * kSmoothingBins];
  for (int i = 0; i < kBins; ++i) padded[kSmoothingBins + i] = power.at[i];
  for (int i = 0; i < kSmoothingBins; ++i) {
    padded[i] = power.at[0];
    padded[kBins + kSmoothingBins + i] = power.at[kBins - 1];
  }
  Bins mean;
  for (int i = 0; i < kBins; ++i) {
    float around = 0;
    for (int shift = 0; shift <= 2 * kSmoothingBins; ++shift) around += padded[i + shift];
    mean.at[i] = around * (1.0F / (2 * kSmoothingBins + 1));
  }
  return mean;
}

}  // namespace

void Harmonics::split(const Spectra& spectra, float rate) {
  if (!spectra.two_colours || !known(rate)) return;
  spectra_ = &spectra;
  rate_ = rate;
  Bins gaps;
  const float per_rate = 1 / rate;
  for (int i = 0; i < kBins; ++i) {
    const float here = rate_of_bin(real(i));
    const float order = real(greater(nearest(here * per_rate), 1));
    const float reach = lesser(kHarmonicReach + kHarmonicSpread * order, kWidestHarmonic * rate);
    mask_.at[i] = magnitude(here - order * rate) < reach ? 1 : 0;
    gaps.at[i] = 1 - mask_.at[i];
  }
  inside_ = weighted(mask_);
  between_ = weighted(gaps);
  bins_between_ = greater(total<kBins>(gaps.at), 1.0F);
  first_bins_ = lesser(bin_at(3 * rate / 2), kBins);
}

Covariance Harmonics::weighted(const Bins& weights) const {
  return {dot(weights, spectra_->red_red) + kTiny, dot(weights, spectra_->red_ir),
          dot(weights, spectra_->ir_ir) + kTiny};
}

float Harmonics::movement() const {
  const float coherent = between_.red_ir * (between_.red_ir / between_.red_red);
  return coherent > kCoherentMovement * between_.ir_ir ? coherent / inside_.ir_ir : 0;
}

bool Harmonics::distinct() const {
  return magnitude(between_.red_ir / between_.ir_ir - inside_.red_ir / inside_.ir_ir) >
         kDistinctRatios;
}

bool Harmonics::only_noise_differs() const {
  const float ratio = inside_.red_ir / inside_.ir_ir;
  const float between = between_.without(ratio) / bins_between_;
  return movement() == 0 &&
         inside_.without(ratio) < kNoiseInHarmonics * between * (kBins - bins_between_);
}

bool Harmonics::has_rival() const {
  constexpr int kFirst = bin_at(kSlowestRival);
  constexpr int kEnd = bin_at(kFastestRate);
  const float ratio = inside_.red_ir / inside_.ir_ir;
  Bins other = spectra_->without(ratio);
  const float all = total<kBins>(other.at);
  for (int i = 0; i < kBins; ++i) other.at[i] *= 1 - mask_.at[i];
  const int top = kFirst + highest(other.at + kFirst, kEnd - kFirst);
  const float line = total(other.at + top - 1, 3);
  const float in_ir = total(spectra_->ir_ir.at + top - 1, 3);
  // Quick breaths make a line too: a slower one than the pulse's, of darker, venous blood.
  const bool slow = rate_of_bin(real(top)) < lesser(kFastestBreath, kBreathsToBeats * rate_);
  if (slow && total(spectra_->red_ir.at + top - 1, 3) > ratio * in_ir) return false;
  return other.at[top] > other.at[top - 1] && line > kRivalShare * all &&
         line > square(kDistinctRatios) * in_ir && in_ir > kRivalSize * inside_.ir_ir;
}

Estimate Harmonics::ratio_in_noise() const {
  // A bin counts by how far it stands above the noise. Breathing is in both colours and lies low
  // in the spectrum, so it is not counted as noise.
  const float shared = magnitude(between_.red_ir);
  const float red_noise = greater(between_.red_red - shared, 0.0F) / bins_between_;
  const float ir_noise = greater(between_.ir_ir - shared, 0.0F) / bins_between_;
  const Bins level = smoothed(spectra_->red_ir);
  Bins weights;
  for (int i = 0; i < kBins; ++i) {
    const float here = greater(level.at[i], 0.0F);
    weights.at[i] = mask_.at[i] * here / (here + kNoiseInWeight * (red_noise + ir_noise) + kTiny);
  }
  Covariance pulse = weighted(weights);
  const float bins = total<kBins>(weights.at);
  pulse.ir_ir -= bins * ir_noise;
  if (!(pulse.ir_ir > bins * ir_noise)) return {};
  const float ratio = pulse.red_ir / pulse.ir_ir;
  return {ratio, kBinsInValue * between_.without(ratio) / bins_between_ / pulse.ir_ir};
}

float Harmonics::movement_ratio() const {
  // The pulse leaks between its harmonics. Each round takes off as much of what lies in them as the
  // last round's mix leaves between them, which closes in on the best mix.
  float mix = between_.red_ir / between_.ir_ir;
  for (int round = 0; round < kSeparationRounds; ++round) {
    const float leak = lesser(between_.without(mix) / inside_.without(mix),
                              kMostLeak * between_.ir_ir / inside_.ir_ir);
    mix = (between_.red_ir - leak * inside_.red_ir) / (between_.ir_ir - leak * inside_.ir_ir);
  }
  return mix;
}

CleanPulse Harmonics::without(float movement_ratio) const {
  const Bins clean = spectra_->without(movement_ratio);
  Bins shared;
  for (int i = 0; i < kBins; ++i) {
    shared.at[i] = spectra_->red_ir.at[i] - movement_ratio * spectra_->ir_ir.at[i];
  }
  const float power = inside_.without(movement_ratio);
  const float noise = between_.without(movement_ratio) * (kBins - bins_between_) / bins_between_;

  // Infrared is fitted as a multiple of the clean pulse. Each bin counts by how little movement the
  // fit leaves near it, so a harmonic that is clear of the movement settles the matter.
  const float rounding = square(kLeastLeftover) * (inside_.ir_ir + between_.ir_ir);
  float gain = dot(mask_, shared) / power;
  float information = kTiny;
  for (int round = 0; round < kSeparationRounds; ++round) {
    Bins left;
    for (int i = 0; i < kBins; ++i) {
      const float fitted = gain * (2 * shared.at[i] - gain * clean.at[i]);
      left.at[i] = greater(spectra_->ir_ir.at[i] - fitted, 0.0F);
    }
    const float floor = kMovementFloor * total<kBins>(left.at) / kBins + rounding + kTiny;
    Bins weights = smoothed(left);
    for (int i = 0; i < kBins; ++i) weights.at[i] = mask_.at[i] / (weights.at[i] + floor);
    information = dot(weights, clean) + kTiny;
    gain = dot(weights, shared) / information;
  }

  // Noise in the clean pulse makes the fit too small, by the share that is not pulse.
  const float real_share = greater(1 - noise / power, kLeastRealShare);
  return {root(real_share * power), noise, gain * root(power / real_share),
          kBinsInValue * power / information / square(real_share),
          dot(mask_.at, clean.at, first_bins_) / power};
}

}  // namespace pulseox::core
