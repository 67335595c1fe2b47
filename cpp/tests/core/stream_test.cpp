#include <cstdlib>

#include "pulseox/simd.hpp"
#include "robust/step.hpp"
#include "signals.hpp"
#include "simd/kernels.hpp"

namespace pulseox::core {
namespace {

using Step = bool (*)(void*, const StreamInput&, pulseox_reading&);

bool baseline_step(void* stream, const StreamInput& input, pulseox_reading& reading) {
  return step(*static_cast<Stream<double>*>(stream), input, reading);
}

// Spoils some seconds of one channel in one of the ways that sensors and files do, or worse.
void spoil(Series& x, int first, int end, Random random) {
  const double wild[] = {0, NAN, INFINITY, -1e308, 1e30, 1e-40, 262143, -1};
  const double value = wild[random.below(8)];
  const double gain = std::pow(10, random.between(-40, 30));
  const int kind = random.below(8);
  const double level = x[first];
  for (int i = first; i < end; ++i) {
    if (kind == 0 || (kind == 1 && random.below(20) == 0)) x[i] = value;
    if (kind == 2) x[i] *= gain;
    if (kind == 3) x[i] = gain * random.normal();
    if (kind == 4) x[i] = level;
    if (kind == 5) x[i] -= level;
    if (kind == 6) x[i] = lesser(x[i], level);
    if (kind == 7) x[i] *= 1 + 0.05 * random.normal();
  }
}

// A seeded recording: 50 s with faults and movement, and then a clean pulse.
struct Ordeal {
  explicit Ordeal(int seed) : random(seed), light(1, 1) {
    constexpr int kListed = sizeof kSampleRates / sizeof kSampleRates[0];
    settings.sample_rate = seed < kListed ? kSampleRates[seed] : 8 * std::exp(random.between(0, 3));
    settings.hold = real(random.below(kLongestHold + 1));
    settings.averaging = seed % 2 == 0 ? 0 : real(2 + random.below(15));
    settings.two_colours = random.below(4) > 0;
    const double fs = settings.sample_rate;

    Heartbeats beats = heartbeats(random.between(15, 300), 50, random.below(2) * 0.4);
    // The usual size of a step takes minutes to come down from 1e30.
    const int seconds = 240;
    for (int second = 50; second < seconds; ++second) beats.push_back({second + 0.5, 1});
    const double hertz = random.between(0.3, 4);
    const double size = random.below(2) * random.between(0, 0.05);
    const int calm = static_cast<int>(50 * fs);
    const Light clean = Light(fs, seconds).pulse(beats);
    light = clean;
    light.sine(hertz, size, random.between(-1, 2), 20);
    accel.assign(light.ir.size(), 0);
    for (int i = 0; i < calm; ++i) accel[i] = 20 * size * std::sin(kTurn * hertz * i / fs);
    for (int fault = random.below(8); fault > 0; --fault) {
      const int first = random.below(calm);
      const int end = lesser(calm, first + 1 + random.below(calm / (1 + random.below(20))));
      const int channels = 1 + random.below(7);
      if ((channels & 1) != 0) spoil(light.red, first, end, random);
      if ((channels & 2) != 0) spoil(light.ir, first, end, random);
      if ((channels & 4) != 0) spoil(accel, first, end, random);
    }
    for (int i = calm; i < length(light.ir); ++i) {
      light.red[i] = clean.red[i];
      light.ir[i] = clean.ir[i];
    }
    if (!settings.two_colours) light.red = light.ir;
    accel_from = random.below(2) * random.below(2 * calm);
    accel_until = random.below(3) * random.below(2 * calm);
  }

  // Every number that the stream gives, when it takes up to `longest` samples at a time.
  Series run(Step take, int longest) {
    Stream<double> stream(settings);
    Series numbers;
    for (int at = 0; at < length(light.ir);) {
      int n = lesser(lesser(stream.room(), length(light.ir) - at), 1 + random.below(longest));
      for (const int edge : {accel_from, accel_until}) n = at < edge ? lesser(n, edge - at) : n;
      const double* axis = at >= accel_from && at < accel_until ? &accel[at] : nullptr;
      const StreamInput input{&light.red[at],
                              &light.ir[at],
                              axis == nullptr ? nullptr : &light.ir[at],
                              {axis, axis, axis},
                              n};
      at += n;
      if (!take(&stream, input, last)) continue;
      check_reading();
      numbers.insert(numbers.end(), {last.ratio, last.pulse_rate, last.respiration_rate,
                                     last.perfusion_index, last.quality, 1.0 * last.status});
      for (pulseox_beat beat; stream.next_beat(beat);) {
        REQUIRE((beat.time < last.time && !(beat.interval <= 0) && off(beat.match, 0) <= 1));
        numbers.insert(numbers.end(), {beat.time, beat.interval, beat.match});
      }
    }
    return numbers;
  }

  void check_reading() const {
    REQUIRE((std::isnan(last.pulse_rate) || in_range(last.pulse_rate)));
    REQUIRE((std::isnan(last.ratio) || (known(last.ratio) && last.ratio > 0)));
    REQUIRE(!std::isinf(last.perfusion_index));
    REQUIRE((last.quality >= 0 && last.quality <= 1));
    REQUIRE(last.age <= settings.hold);
    const bool whole = known(last.pulse_rate) && (known(last.ratio) || !settings.two_colours);
    REQUIRE((whole || last.status != 0));
  }

  Random random;
  Settings settings;
  Light light;
  Series accel;
  int accel_from = 0;  // samples
  int accel_until = 0;
  pulseox_reading last{};
};

bool same_numbers(const Series& a, const Series& b) {
  bool same = a.size() == b.size();
  for (int i = 0; same && i < length(a); ++i) {
    same = a[i] == b[i] || (std::isnan(a[i]) && std::isnan(b[i]));
  }
  return same;
}

int ordeals() {
  const char* scale = std::getenv("PULSEOX_FUZZ_SCALE");
  return static_cast<int>(60 * (scale != nullptr ? std::strtod(scale, nullptr) : 1));
}

TEST_CASE("stream: wild samples give sane readings however they are cut, and leave no harm") {
  for (int seed = 0; seed < ordeals(); ++seed) {
    CAPTURE(seed);
    Ordeal ordeal(seed);
    CHECK(same_numbers(ordeal.run(baseline_step, 1 << 20), ordeal.run(baseline_step, 9)));
    CHECK(off(ordeal.last.pulse_rate, 60) < 3);
    if (ordeal.settings.two_colours) CHECK(off(ordeal.last.ratio, 0.5) < 0.05);
  }
}

TEST_CASE("stream: when a fast pulse ends, no harmonic of the slower one is shown") {
  for (const double bpm : {140, 180, 240}) {
    Heartbeats beats = heartbeats(bpm, 40);
    for (Heartbeat& beat : beats) beat.size = 0.5;
    for (int second = 40; second < 100; ++second) beats.push_back({second + 0.5, 1});
    Run run(Light(100, 100).pulse(beats).noise(1e-4));
    for (int second = 55; second <= 100; ++second) CHECK(off(run.until(second).pulse_rate, 60) < 3);
  }
}

#ifdef PULSEOX_X86
TEST_CASE("stream: the AVX2 build gives the baseline's bits") {
  if (simd::kernels().lanes < 4) {
    MESSAGE("Not tested, since AVX2 is not in use here.");
    return;
  }
  for (int seed = 0; seed < ordeals(); ++seed) {
    CAPTURE(seed);
    Ordeal ordeal(seed);
    CHECK(same_numbers(ordeal.run(step_with_avx2, 200), ordeal.run(baseline_step, 200)));
  }
}
#endif

}  // namespace
}  // namespace pulseox::core
