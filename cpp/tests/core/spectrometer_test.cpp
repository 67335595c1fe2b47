#include "goertzel.hpp"
#include "signals.hpp"

namespace pulseox::core {
namespace {

struct Phasor {
  double real = 0;
  double imaginary = 0;
};

// A direct DFT at `w` radians a point, with the last point at time zero.
Phasor direct_dft(const float* x, int n, double w) {
  Phasor sum;
  for (int i = 0; i < n; ++i) {
    sum.real += x[i] * std::cos(w * (n - 1 - i));
    sum.imaginary += x[i] * std::sin(w * (n - 1 - i));
  }
  return sum;
}

Window noisy_window(uint64_t seed) {
  Random random(seed);
  Window window;
  for (float& x : window.at) x = static_cast<float>(random.normal());
  return window;
}

TEST_CASE("Goertzel: it gives a direct DFT's values") {
  const Window x = noisy_window(6);
  float twice_cosine[5];
  for (int k = 0; k < 5; ++k) twice_cosine[k] = static_cast<float>(2 * std::cos(0.2 + 0.7 * k));
  for (const int n : {4, 64, kWindowPoints}) {
    float newer[5];
    float older[5];
    goertzel(twice_cosine, x.at, n, newer, older);
    for (int k = 0; k < 5; ++k) {
      const double w = 0.2 + 0.7 * k;
      const Phasor truth = direct_dft(x.at, n, w);
      CHECK(off(newer[k] - std::cos(w) * older[k], truth.real) < 5e-3);
      CHECK(off(std::sin(w) * older[k], truth.imaginary) < 5e-3);
    }
  }
}

TEST_CASE("spectrometer: each bin is a direct DFT at its rate") {
  Window x = noisy_window(7);
  Window ones;
  for (float& weight : ones.at) weight = 1;
  Spectrum spectrum;
  transform(x, ones, spectrum);
  for (int bin = 0; bin < kBins; ++bin) {
    const double turns = rate_of_bin(real(bin)) / 60.0 * kThinning / kFrameRate;
    const Phasor truth = direct_dft(x.at, kWindowPoints, kTurn * turns);
    REQUIRE(off(spectrum.real.at[bin], truth.real) < 0.05);
    REQUIRE(off(spectrum.imaginary.at[bin], truth.imaginary) < 0.05);
  }
}

TEST_CASE("spectrometer: a sine's power is in its bin, and adds up to its mean square") {
  Window window;
  for (int i = 0; i < kWindowPoints; ++i) {
    window.at[i] = static_cast<float>(std::sin(kTurn * 1.25 * i * kThinning / kFrameRate));
  }
  Window weights;
  make_weights(window, weights);
  Spectrum spectrum;
  transform(window, weights, spectrum);
  Bins power;
  cross(spectrum, spectrum, power);
  CHECK(off(rate_of_bin(real(highest(power.at, kBins))), 75) < kBinWidth);
  CHECK(off(total<kBins>(power.at), 0.5) < 0.06);
}

TEST_CASE("spectrometer: a burst gets little weight") {
  Window x = noisy_window(8);
  for (int i = 56; i < 72; ++i) x.at[i] *= 30;
  Window weights;
  make_weights(x, weights);
  CHECK(weights.at[64] < 0.25 * weights.at[32]);
}

TEST_CASE("spectra: a pulse's line is at its rate, whatever the sample rate") {
  for (const double fs : kSampleRates) {
    CAPTURE(fs);
    const Spectra spectra = after(plain_pulse(75, 10, fs)).spectra();
    CHECK(off(rate_of_bin(real(highest(spectra.ir_ir.at, kBins))), 75) < kBinWidth);
  }
}

}  // namespace
}  // namespace pulseox::core
