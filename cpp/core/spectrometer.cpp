#include "spectrometer.hpp"

#include "goertzel.hpp"

namespace pulseox::core {

Bins cross(const Spectrum& a, const Spectrum& b) {
  Bins product;
  for (int i = 0; i < kBins; ++i) {
    product.at[i] = a.real.at[i] * b.real.at[i] + a.imaginary.at[i] * b.imaginary.at[i];
  }
  return product;
}

Spectrometer::Spectrometer(const FrameRate& rate)
    : thinning_(greater(1, static_cast<int>(rate.hertz() / kLeastPointRate))) {
  hertz_ = rate.hertz() / real(thinning_);
  points_ = lesser(kLanes * nearest(kWindowSeconds * hertz_ / kLanes), kMostWindowPoints);
  for (int i = 0; i < kBins; ++i) {
    const float turns = rate_of_bin(real(i)) / kSecondsInMinute / hertz_;
    twice_cosine_.at[i] = 2 * cosine(turns);
    sine_.at[i] = sine(turns);
    if (2 * turns < 1) usable_bins_ = i + 1;
  }
  for (int i = 0; i < points_; ++i) {
    const float hann = square(sine(real(i + 1) / real(2 * (points_ + 1))));
    taper_.at[i] = lesser(kTaperSteepness * hann, 1.0F);
  }
}

Window Spectrometer::thin(const float* frames) const {
  Window window{};
  const float share = 1 / real(thinning_);
  for (int k = 0; k < thinning_; ++k) {
    for (int i = 0; i < points_; ++i) window.at[i] += share * frames[i * thinning_ + k];
  }
  return window;
}

Window Spectrometer::weights(const Window& signal) const {
  constexpr int kMostBlocks = kMostWindowPoints / kLanes;
  const int blocks = points_ / kLanes;
  float energy[kMostBlocks] = {};
  for (int b = 0; b < blocks; ++b) {
    energy[b] = dot<kLanes>(signal.at + b * kLanes, signal.at + b * kLanes);
  }
  const float usual = median(energy, blocks) + kTiny;

  // The weight runs straight from each block's edge to the next, where it heeds both neighbours.
  const auto at_edge = [&](int b) {
    const float loudness = (energy[greater(b - 1, 0)] + energy[lesser(b, blocks - 1)]) / 2;
    return usual / (usual + loudness) + kLeastWeight;
  };
  Window weights{};
  for (int b = 0; b < blocks; ++b) {
    const float start = at_edge(b);
    const float step = (at_edge(b + 1) - start) / kLanes;
    for (int i = 0; i < kLanes; ++i) {
      weights.at[b * kLanes + i] = taper_.at[b * kLanes + i] * (start + step * real(i));
    }
  }
  const float bin_turns = kBinWidth / kSecondsInMinute / hertz_;
  const float scale = root(2 * bin_turns / dot(weights.at, weights.at, points_));
  for (int i = 0; i < points_; ++i) weights.at[i] *= scale;
  return weights;
}

Spectrum Spectrometer::transform(const Window& signal, const Window& weights) const {
  Window weighted;
  for (int i = 0; i < points_; ++i) weighted.at[i] = signal.at[i] * weights.at[i];
  const Goertzel<kBins> sums(twice_cosine_.at, weighted.at, points_);
  Spectrum spectrum;
  for (int i = 0; i < kBins; ++i) {
    const float real_part = sums.newer[i] - twice_cosine_.at[i] / 2 * sums.older[i];
    spectrum.real.at[i] = i < usable_bins_ ? real_part : 0;
    spectrum.imaginary.at[i] = i < usable_bins_ ? sine_.at[i] * sums.older[i] : 0;
  }
  return spectrum;
}

}  // namespace pulseox::core
