#include "spectrometer.hpp"

#include "goertzel.hpp"

namespace pulseox::core {
namespace {

constexpr float kPointRate = kFrameRate / kThinning;  // Hz

struct SpectrumTables {
  Bins twice_cosine{};
  Bins sine_of{};
  Window taper{};

  constexpr SpectrumTables() {
    for (int i = 0; i < kBins; ++i) {
      const float turns = rate_of_bin(real(i)) / kSecondsInMinute / kPointRate;
      twice_cosine.at[i] = 2 * cosine(turns);
      sine_of.at[i] = sine(turns);
    }
    for (int i = 0; i < kWindowPoints; ++i) {
      const float hann = square(sine(real(i + 1) / real(2 * (kWindowPoints + 1))));
      taper.at[i] = lesser(kTaperSteepness * hann, 1.0F);
    }
  }
};

constexpr SpectrumTables kSpectrumTables;

}  // namespace

void make_weights(const Window& signal, Window& weights) {
  constexpr int kBlocks = kWindowPoints / kLanes;
  float energy[kBlocks];
  for (int b = 0; b < kBlocks; ++b) {
    energy[b] = dot<kLanes>(signal.at + b * kLanes, signal.at + b * kLanes);
  }
  const float usual = median(energy, kBlocks) + kTiny;

  // The weight runs straight from each block's edge to the next, where it heeds both neighbours.
  const auto at_edge = [&](int b) {
    const float loudness = (energy[greater(b - 1, 0)] + energy[lesser(b, kBlocks - 1)]) / 2;
    return usual / (usual + loudness) + kLeastWeight;
  };
  for (int b = 0; b < kBlocks; ++b) {
    const float start = at_edge(b);
    const float step = (at_edge(b + 1) - start) / kLanes;
    for (int i = 0; i < kLanes; ++i) {
      const int point = b * kLanes + i;
      weights.at[point] = kSpectrumTables.taper.at[point] * (start + step * real(i));
    }
  }
  constexpr float kBinTurns = kBinWidth / kSecondsInMinute / kPointRate;
  const float scale = root(2 * kBinTurns / dot<kWindowPoints>(weights.at, weights.at));
  for (float& weight : weights.at) weight *= scale;
}

void transform(Window& signal, const Window& weights, Spectrum& spectrum) {
  for (int i = 0; i < kWindowPoints; ++i) signal.at[i] *= weights.at[i];
  float (&newer)[kBins] = spectrum.real.at;
  float (&older)[kBins] = spectrum.imaginary.at;
  goertzel(kSpectrumTables.twice_cosine.at, signal.at, kWindowPoints, newer, older);
  for (int i = 0; i < kBins; ++i) {
    newer[i] -= kSpectrumTables.twice_cosine.at[i] / 2 * older[i];
    older[i] *= kSpectrumTables.sine_of.at[i];
  }
}

void cross(const Spectrum& a, const Spectrum& b, Bins& product) {
  for (int i = 0; i < kBins; ++i) {
    product.at[i] = a.real.at[i] * b.real.at[i] + a.imaginary.at[i] * b.imaginary.at[i];
  }
}

}  // namespace pulseox::core
