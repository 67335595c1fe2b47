#include "signals.hpp"

namespace pulseox::core {
namespace {

// All that the sampler gives, frame after frame.
struct Sampled {
  Series change;  // these three are infrared's
  Series level;
  Series notes;
  Series rest;

  bool operator==(const Sampled& other) const {
    return change == other.change && level == other.level && notes == other.notes &&
           rest == other.rest;
  }
};

template <class Sample>
std::vector<Sample> typed(const Series& x, Sample missing) {
  std::vector<Sample> samples(x.size());
  for (int i = 0; i < length(x); ++i) {
    samples[i] = std::isnan(x[i]) ? missing : static_cast<Sample>(x[i]);
  }
  return samples;
}

// Gives the light in pieces of 1 to `longest` samples, or in whole seconds if that is 0.
template <class Sample>
Sampled sampled(const Light& light, Sample missing, int longest = 0) {
  const std::vector<Sample> red = typed(light.red, missing);
  const std::vector<Sample> ir = typed(light.ir, missing);
  Sampler<Sample> sampler(RawRate(light.fs).size());
  SecondCounter clock(light.fs);
  Random random(3);
  Sampled out;
  for (int at = 0; at < length(light.ir);) {
    int n = lesser(clock.remaining(), length(light.ir) - at);
    if (longest > 0) n = lesser(n, 1 + random.below(longest));
    sampler.add(&red[at], &ir[at], n);
    at += n;
    if (!clock.count(n)) continue;
    RawFrames frames;
    sampler.take_frames(frames);
    for (int i = 0; i < frames.count; ++i) {
      out.change.push_back(frames.change[kInfrared][i]);
      out.level.push_back(frames.level[kInfrared][i]);
      out.notes.push_back(frames.notes[i]);
      out.rest.insert(out.rest.end(),
                      {frames.change[kRed][i], frames.level[kRed][i], frames.last[kRed][i],
                       frames.step[kRed][i], frames.last[kInfrared][i], frames.step[kInfrared][i]});
    }
  }
  return out;
}

constexpr double kLost = NAN;

TEST_CASE("sampler: whole numbers give the same frames as int32 and double, however they are cut") {
  Random random(4);
  for (const double fs : kSampleRates) {
    CAPTURE(fs);
    Light light = plain_pulse(80, 8, fs).noise(1e-4);
    for (Series* x : {&light.red, &light.ir}) {
      const double gain = x == &light.ir ? 17000 : -1;  // near the top of int32, and under zero
      for (double& value : *x) value = std::round(gain * value);
      const double faults[] = {kLost, 0, INT32_MAX, -INT32_MAX};
      for (int fault = 0; fault < 8; ++fault) {
        const int at = random.below(length(*x) * 3 / 4);
        const int n = 1 + random.below(fault < 4 ? 2 : length(*x) / 16);
        for (int i = at; i < at + n; ++i) (*x)[i] = faults[fault % 4];
      }
    }
    const Sampled whole = sampled(light, kLost);
    CHECK(length(whole.level) > 7 * RawRate(fs).hertz());
    for (const int longest : {0, 1, 7, 300}) {
      CHECK((sampled(light, kLost, longest) == whole));
      CHECK((sampled<int32_t>(light, PULSEOX_MISSING, longest) == whole));
    }
  }
}

TEST_CASE("sampler: fractions give the same frames however they are cut") {
  for (const double fs : {25, 50, 100, 125}) {
    const Light light = plain_pulse(80, 6, fs).noise(1e-3);
    CHECK((sampled(light, kLost, 9) == sampled(light, kLost)));
  }
}

TEST_CASE("sampler: a frame is the mean under a triangle") {
  for (const double fs : {25, 50, 100, 250}) {
    const Light light = plain_pulse(80, 3, fs);
    const int size = RawRate(fs).size();
    const auto mean = [&](int frame) {
      double sum = 0;
      for (int k = 1 - size; k < size; ++k)
        sum += (size - std::abs(k)) * light.ir[frame * size + k];
      return sum / (size * size);
    };
    const Sampled out = sampled(light, kLost);
    for (int i = 2; i < length(out.level); ++i) {
      REQUIRE(off(out.change[i], mean(i) - mean(i - 1)) < 1e-3);
      REQUIRE(off(out.level[i], (mean(i) + mean(i - 1)) / 2) < 0.1);
    }
  }
}

TEST_CASE("sampler: a glitch repeats the sample before it, and a step that stays is kept") {
  Light light = plain_pulse(80, 5);
  Light mended = light;
  light.ir[250] = 0;
  mended.ir[250] = mended.ir[249];
  CHECK((sampled(light, kLost) == sampled(mended, kLost)));

  for (int i = 300; i < 500; ++i) light.ir[i] *= 2;
  CHECK(sampled(light, kLost).level[80] > 1.9 * Light::kInfraredLevel);
}

TEST_CASE("sampler: frames say what is missing and what is flat") {
  Light light = plain_pulse(80, 4).noise(1e-4);
  light.red[101] = kLost;
  for (int i = 200; i < 203; ++i) light.ir[i] = INFINITY;
  for (int i = 300; i < 320; ++i) light.red[i] = light.red[299];
  const Series notes = sampled(light, kLost).notes;
  CHECK(notes[24] == 0);
  CHECK(notes[25] == int{RawFrames::kSomeMissing});
  CHECK(notes[50] == (RawFrames::kSomeMissing | RawFrames::kMostMissing));
  CHECK(notes[77] == int{RawFrames::kRedFlat});
}

}  // namespace
}  // namespace pulseox::core
