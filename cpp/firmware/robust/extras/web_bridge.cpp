// What web/pulseox.mjs calls. Each Oximeter there has a copy of the module, so the state is global.
//
// JavaScript's numbers are doubles, as Python's are, so this takes the samples as the Python
// package does, and not as whole numbers.
#include "curve_maths.hpp"
#include "pulseox_settings.h"
#include "stream.hpp"
#include "swap_watch.hpp"
#include "waveform.hpp"

#define EXPORTED(name) extern "C" __attribute__((export_name(#name)))

namespace {

using namespace pulseox::core;

constexpr int kBlock = 1024;  // samples in one call

struct Engine {
  explicit Engine(const Settings& settings)
      : stream(settings), filter(settings.sample_rate), two_colours(settings.two_colours) {}

  static void* operator new(decltype(sizeof 0) /*size*/, void* place) { return place; }

  Stream<double> stream;
  WaveformFilter<double> filter;
  SwapWatch swap_watch;
  bool two_colours;
};

alignas(Engine) unsigned char storage[sizeof(Engine)];
Engine* engine = nullptr;
pulseox_config config;

// Red, infrared and the waveform; and then the last reading or beat.
struct {
  double red[kBlock];
  double ir[kBlock];
  double wave[kBlock];
  double result[9];
} shared;

}  // namespace

EXPORTED(block_size) int block_size() { return kBlock; }
EXPORTED(shared_memory) void* shared_memory() { return &shared; }
EXPORTED(exported_rate) double exported_rate() { return PULSEOX_SAMPLE_RATE; }
EXPORTED(status_name) const char* status_name(uint32_t flag) { return pulseox_status_name(flag); }
EXPORTED(room) int room() { return lesser(engine->stream.room(), kBlock); }

// The rate has been checked.
EXPORTED(start) void start(double sample_rate, bool two_colours) {
  config = pulseox_exported_config();
  engine = new (storage) Engine({sample_rate, config.hold, config.averaging, two_colours});
}

// Takes up to room() samples. Returns whether they ended a second, whose reading is then the
// result.
EXPORTED(add) bool add(int count) {
  const bool light = engine->two_colours;
  for (int i = 0; i < count; ++i) {
    shared.wave[i] = engine->filter.step(light ? -shared.ir[i] : shared.ir[i]);
  }
  pulseox_reading reading;
  if (!engine->stream.add(light ? shared.red : shared.ir, shared.ir, count, reading)) return false;
  const double spo2 = saturation(config.curve, reading.ratio, reading.status);
  if (engine->swap_watch.suspects(reading.ratio, 1)) reading.status |= PULSEOX_MAYBE_SWAPPED;
  const double values[] = {reading.time,
                           spo2,
                           reading.ratio,
                           reading.pulse_rate,
                           reading.respiration_rate,
                           reading.perfusion_index,
                           reading.quality,
                           reading.age,
                           static_cast<double>(reading.status)};
  copy_bytes(shared.result, values, sizeof values);
  return true;
}

// Returns whether there was one, which is then the result.
EXPORTED(next_beat) bool next_beat() {
  pulseox_beat beat;
  if (!engine->stream.next_beat(beat)) return false;
  const double values[] = {beat.time, beat.interval, beat.match};
  copy_bytes(shared.result, values, sizeof values);
  return true;
}
