#include "signals.hpp"

namespace pulseox::core {
namespace {

constexpr double kBeatStart = -0.3;  // s from the upstroke
constexpr double kBeatEnd = 2;

double bell(double t, double width) { return std::exp(-t * t / (2 * width * width)); }

double beat_shape(double t) {
  const double since_crest = t - 0.06;
  if (since_crest < 0) return bell(since_crest, 0.06);
  const double fall = 0.6 * bell(since_crest, 0.1) + 0.4 * bell(since_crest, 0.35);
  return fall + 0.2 * bell(t - 0.38, 0.06);
}

void absorb(Series& x, double fs, double at, double depth) {
  const int first = greater(0, static_cast<int>((at + kBeatStart) * fs));
  const int end = lesser(length(x), static_cast<int>((at + kBeatEnd) * fs));
  for (int i = first; i < end; ++i) x[i] -= depth * beat_shape(i / fs - at);
}

}  // namespace

double Random::between(double low, double high) {
  state_ = state_ * 6364136223846793005U + 1442695040888963407U;
  const uint64_t mixed = (state_ ^ (state_ >> 29)) * 0xBF58476D1CE4E5B9U;
  return low + (high - low) * static_cast<double>(mixed >> 11) * 0x1p-53;
}

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(1 - between(0, 1)));
  return radius * std::cos(between(0, kTurn));
}

Heartbeats heartbeats(double bpm, double seconds, double jitter) {
  Random random(7);
  Heartbeats beats;
  double at = 0.5;
  while (at < seconds) {
    beats.push_back({at, 1});
    at += 60 / bpm * (1 + random.between(-jitter, jitter));
  }
  return beats;
}

Light::Light(double sample_rate, double seconds)
    : fs(sample_rate),
      red(static_cast<std::size_t>(std::ceil(fs * seconds)), kRedLevel),
      ir(red.size(), kInfraredLevel) {}

Light& Light::pulse(const Heartbeats& beats, double ratio, double lag) {
  for (const Heartbeat& beat : beats) {
    absorb(red, fs, beat.at + lag, kRedLevel * kHeight * beat.size * ratio);
    absorb(ir, fs, beat.at, kInfraredLevel * kHeight * beat.size);
  }
  return *this;
}

Light& Light::sine(double hertz, double size, double ratio, double from) {
  for (int i = static_cast<int>(from * fs); i < length(ir); ++i) {
    const double share = size * std::sin(kTurn * hertz * (i / fs - from));
    red[i] -= kRedLevel * share * ratio;
    ir[i] -= kInfraredLevel * share;
  }
  return *this;
}

Light& Light::noise(double size, uint64_t seed) {
  Random random(seed);
  for (double& x : red) x += kRedLevel * size * random.normal();
  for (double& x : ir) x += kInfraredLevel * size * random.normal();
  return *this;
}

Light& Light::change(double from, double to, double gain, double offset) {
  for (int i = static_cast<int>(from * fs); i < lesser<double>(to * fs, length(ir)); ++i) {
    red[i] = gain * red[i] + offset * kRedLevel;
    ir[i] = gain * ir[i] + offset * kInfraredLevel;
  }
  return *this;
}

Light plain_pulse(double bpm, double seconds, double fs) {
  return Light(fs, seconds).pulse(heartbeats(bpm, seconds));
}

Chain::Chain(Light input, bool two_colours)
    : light(std::move(input)),
      clock(light.fs),
      sampler(RawRate(light.fs).size()),
      signal(light.fs, two_colours) {}

unsigned Chain::run(int seconds) {
  unsigned marks = 0;
  for (; seconds > 0 && taken + clock.remaining() <= length(light.ir); --seconds) {
    const int n = clock.remaining();
    sampler.add(&light.red[taken], &light.ir[taken], n);
    clock.count(n);
    taken += n;
    RawFrames frames;
    sampler.take_frames(frames);
    signal.add(frames, taken);
    signal.learn_lag();
    polarity.update(signal.trace(), signal.frames());
    upstrokes.update(signal, polarity, kUpstrokeMemory);
    train.update(upstrokes, signal.trace(), plain);
    log.update(train, signal, polarity.sign(), shape);
    marks |= signal.marks();
  }
  return marks;
}

Spectra Chain::spectra() const { return SpectrumStage().analyse(signal); }

Chain after(const Light& light) {
  Chain chain(light);
  chain.run();
  return chain;
}

pulseox_reading Run::until(int second) {
  pulseox_reading reading{};
  for (; seconds < second; ++seconds) {
    const int at = 100 * seconds;
    REQUIRE(stream.add(&light.red[at], &light.ir[at], 100, reading));
  }
  return reading;
}

}  // namespace pulseox::core
