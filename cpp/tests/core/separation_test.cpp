#include "line_ratio.hpp"
#include "signals.hpp"

namespace pulseox::core {
namespace {

// A pulse at 72 bpm, with tapping at 108 a minute from 12 s on.
Light tapped(double ratio, double tapping_ratio) {
  return Light(100, 30)
      .pulse(heartbeats(72, 30), ratio)
      .sine(1.8, 0.02, tapping_ratio, 12)
      .noise(1e-4);
}

Harmonics at_72(const Spectra& spectra) {
  Harmonics harmonics;
  harmonics.split(spectra, 72);
  return harmonics;
}

TEST_CASE("harmonics: in noise alone they give R, and see no movement") {
  const Spectra spectra = after(plain_pulse(72, 20).noise(2e-3)).spectra();
  const Harmonics harmonics = at_72(spectra);
  CHECK(off(harmonics.ratio_in_noise().ratio, 0.5) < 0.06);
  CHECK(harmonics.movement() < 0.1);
  CHECK(!harmonics.has_rival());
}

TEST_CASE("harmonics: what lies between them gives the movement's ratio") {
  for (const double truth : {0.2, 1.0, 1.4}) {
    const Spectra spectra = after(tapped(0.6, truth)).spectra();
    const Harmonics harmonics = at_72(spectra);
    CHECK(harmonics.movement() > 1);
    CHECK(harmonics.has_rival());
    CHECK(harmonics.distinct());
    CHECK(off(harmonics.movement_ratio(), truth) < 0.03);
    const CleanPulse pulse = harmonics.without(harmonics.movement_ratio());
    CHECK(off(pulse.rms / pulse.size, 0.6 - truth) < 0.08);
  }
}

TEST_CASE("line ratio: harmonics that agree outvote one that lies under another source") {
  for (const double hertz : {0.5, 1.8, 2.4, 5.3}) {
    CAPTURE(hertz);
    const Spectra spectra = after(plain_pulse(72, 20).sine(hertz, 0.01, 1.4)).spectra();
    const Estimate estimate = ratio_of_lines(spectra, 72);
    CHECK(off(estimate.ratio, 0.5) < 0.06);
    CHECK(estimate.variance < square(kWorstSeparationError));
  }
}

TEST_CASE("line ratio: a lone line gives none, nor do empty spectra") {
  CHECK(!known(
      ratio_of_lines(after(Light(100, 20).sine(1.2, 0.01, 1).noise(1e-4)).spectra(), 72).ratio));
  CHECK(!known(ratio_of_lines({}, 19).ratio));
}

TEST_CASE("separation: it gives the pulse's R, whether the movement's is higher or lower") {
  for (const bool acquainted : {true, false}) {
    for (const double truth : {0.5, 1.4}) {
      CAPTURE(truth);
      Chain chain(tapped(truth, 1));
      chain.run(12);
      Separation separation;
      if (acquainted)
        separation.know(static_cast<float>(truth), chain.signal.colours().power(kColourSeconds));
      Sources sources;
      for (int second = 12; second < 30; ++second) {
        chain.run(1);
        separation.wait();
        const Spectra spectra = chain.spectra();
        sources = separation.separate(at_72(spectra), {}, true);
      }
      CHECK(off(sources.ratio, truth) < 0.08);
    }
  }
}

TEST_CASE("separation: empty spectra give no R, and do no lasting harm") {
  Separation separation;
  Spectra empty;
  empty.two_colours = true;
  for (const bool disturbed : {false, true}) {
    CHECK(!known(separation.separate(at_72(empty), {}, disturbed).ratio));
    separation.wait();
  }
  const Spectra spectra = after(tapped(0.5, 1)).spectra();
  CHECK(off(separation.separate(at_72(spectra), {}, true).ratio, 0.5) < 0.08);
}

}  // namespace
}  // namespace pulseox::core
