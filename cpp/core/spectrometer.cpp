#include "spectrometer.hpp"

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
    cosine_.at[i] = cosine(turns);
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
    energy[b] = dot(signal.at + b * kLanes, signal.at + b * kLanes, kLanes);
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
  constexpr int kStride = 4;  // points for each pass over the bins
  Bins twice;
  for (int i = 0; i < kBins; ++i) twice.at[i] = 2 * cosine_.at[i];
  Bins older{};
  Bins newer{};
  for (int point = 0; point < points_; point += kStride) {
    float x[kStride];
    for (int k = 0; k < kStride; ++k) x[k] = signal.at[point + k] * weights.at[point + k];
    for (int i = 0; i < kBins; ++i) {
      const float a = (x[0] - older.at[i]) + twice.at[i] * newer.at[i];
      const float b = (x[1] - newer.at[i]) + twice.at[i] * a;
      older.at[i] = (x[2] - a) + twice.at[i] * b;
      newer.at[i] = (x[3] - b) + twice.at[i] * older.at[i];
    }
  }
  Spectrum spectrum{};
  for (int i = 0; i < usable_bins_; ++i) {
    spectrum.real.at[i] = newer.at[i] - cosine_.at[i] * older.at[i];
    spectrum.imaginary.at[i] = sine_.at[i] * older.at[i];
  }
  return spectrum;
}

}  // namespace pulseox::core
