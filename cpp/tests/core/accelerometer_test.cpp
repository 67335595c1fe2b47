#include "signals.hpp"

namespace pulseox::core {
namespace {

constexpr double kStepHertz = 2.25;

// A walk's acceleration along one axis.
Series swing(const Light& light, double g) {
  Series x(light.ir.size());
  for (int i = 0; i < length(x); ++i) x[i] = g * std::sin(kTurn * kStepHertz * i / light.fs + 1);
  return x;
}

// The light's chain, with an accelerometer and the spectra beside it.
struct Wearer {
  explicit Wearer(const Light& light) : chain(light) {}

  const Accelerometer& accelerometer() const { return chain.signal.accelerometer(); }

  // Gravity is along the other two axes.
  void run(const Series& x, int seconds) {
    const Series gravity(x.size(), 0.7);
    for (int second = 0; second < seconds; ++second) {
      const int at = chain.taken;
      const int n = chain.clock.remaining();
      chain.signal.accelerometer().add(at, &x[at], &gravity[at], &gravity[at], n);
      chain.run(1);
      spectra = stage.analyse(chain.signal);
    }
  }

  Chain chain;
  SpectrumStage stage;
  Spectra spectra;
};

TEST_CASE("accelerometer: effort is the RMS of the swing, without gravity or wild readings") {
  const Light light = plain_pulse(75, 5);
  Wearer walking(light);
  walking.run(swing(light, 0.5), 5);
  CHECK(off(walking.accelerometer().effort(), 0.5 / std::sqrt(2)) < 0.06);

  Series x = swing(light, 0);
  x[420] = NAN;
  x[440] = 1e30;
  Wearer still(light);
  still.run(x, 5);
  CHECK(still.accelerometer().effort() < 1e-3);
}

TEST_CASE("accelerometer: it may stop and start again") {
  const Light light = plain_pulse(75, 12);
  Wearer wearer(light);
  wearer.run(swing(light, 0.5), 4);
  wearer.chain.run(3);
  CHECK(!wearer.accelerometer().present());
  CHECK(wearer.accelerometer().effort() == 0);
  wearer.run(swing(light, 0.5), 2);
  CHECK(wearer.accelerometer().effort() > kStillAcceleration);
}

TEST_CASE("canceller: it takes the steps out of both colours, and leaves the pulse") {
  const int steps = nearest(bin_of_rate(60 * kStepHertz));
  const int pulse = nearest(bin_of_rate(90));
  for (const double fs : {12.0, 23.7, 37.4, 100.0}) {
    CAPTURE(fs);
    const Light light = plain_pulse(90, 20, fs).sine(kStepHertz, 0.03, 1);
    Wearer wearer(light);
    wearer.run(swing(light, 0.5), 20);
    const Spectra& clean = wearer.spectra;
    const Spectra raw = after(light).spectra();
    CHECK(highest(raw.ir_ir.at, kBins) == steps);
    CHECK(highest(clean.raw().at, kBins) == steps);
    CHECK(highest(clean.steps().at, kBins) == steps);
    CHECK(highest(clean.ir_ir.at, kBins) == pulse);
    CHECK(clean.red_red.at[steps] < 0.05 * raw.red_red.at[steps]);
    const Spectra alone = after(plain_pulse(90, 20, fs)).spectra();
    CHECK(off(clean.ir_ir.at[pulse] / alone.ir_ir.at[pulse], 1) < 0.4);
  }
}

}  // namespace
}  // namespace pulseox::core
