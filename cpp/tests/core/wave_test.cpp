#include "signals.hpp"

namespace pulseox::core {
namespace {

constexpr Moment kMiddle = Moment{50} * kTicksInFrame;

// Each row is a cosine of 20 frames with its crest at frame `crest`, on a slope.
Trace cosine_trace(double crest, double slope = 0) {
  Trace trace;
  for (int second = 0; second < 4; ++second) trace.grow(25);
  for (int i = 0; i < 100; ++i) {
    const auto value = static_cast<float>(3 + slope * i + std::cos(kTurn * (i - crest) / 20));
    *trace.at(Trace::kLead, i) = value;
    *trace.at(Trace::kLevel, i) = value;
  }
  return trace;
}

TEST_CASE("wave: a cut is zero outside its stretch, and has no mean") {
  const Wave wave = WaveCutter(3, 9).cut(cosine_trace(54), Trace::kLead, kMiddle, 1);
  CHECK(off(total<kWaveFrames>(wave.at), 0) < 1e-4);
  CHECK(highest(wave.at, kWaveFrames) == kWaveLead + 4);
  for (int i = 0; i < kWaveFrames; ++i) {
    CHECK((wave.at[i] != 0) == (i >= kWaveLead - 3 && i <= kWaveLead + 9));
  }
}

TEST_CASE("wave: likeness is a correlation, wherever the upstroke falls between frames") {
  const WaveCutter cutter(6, 13);
  const auto cut = [&](double crest, Moment at, float polarity) {
    return cutter.cut(cosine_trace(crest), Trace::kLead, at, polarity);
  };
  const Wave wave = cut(54, kMiddle, 1);
  CHECK(likeness(wave, cut(54.5, kMiddle + kTicksInFrame / 2, 1)) > 0.9999);
  CHECK(likeness(wave, cut(54, kMiddle, -1)) < -0.9999);
  CHECK(off(likeness(wave, cut(57, kMiddle, 1)), std::cos(kTurn * 3 / 20)) < 1e-3);
  CHECK(likeness(wave, Wave{}) == 0);
}

TEST_CASE("wave: an outline's height and crest do not depend on the baseline's slope") {
  for (const double slope : {0.0, 0.1}) {
    const Outline outline(cosine_trace(54, slope), kMiddle, 20, 1);
    CHECK(off(outline.height, 2) < 0.05);
    CHECK(off(outline.baseline, 3 + 54 * slope) < 0.05);
    CHECK(off(outline.crest(), 0.2) < 0.02);
  }
  const float early = Outline(cosine_trace(53), kMiddle, 20, 1).crest();
  CHECK(early < Outline(cosine_trace(54), kMiddle, 20, 1).crest() - 0.02);
}

}  // namespace
}  // namespace pulseox::core
