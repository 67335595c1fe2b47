// The C interface's display: the waveform and the early beats, in the caller's memory.
#include "early_beats.hpp"
#include "waveform.hpp"

namespace pulseox::core {
namespace {

struct Display {
  WaveformFilter<float> filter;
  EarlyBeats beats;
  float sign = 0;  // that turns the pulses upward; 0 until it has been set up
};

static_assert(sizeof(Display) <= sizeof(pulseox_display), "enlarge pulseox_display");

}  // namespace
}  // namespace pulseox::core

pulseox_error pulseox_display_init(pulseox_display* display, double sample_rate, bool upward) {
  using namespace pulseox::core;
  if (display == nullptr) return PULSEOX_NULL_ARGUMENT;
  *display = {};
  if (!(sample_rate >= kLowestSampleRate && sample_rate <= kHighestSampleRate)) {
    return PULSEOX_BAD_SAMPLE_RATE;
  }
  const auto rate = static_cast<float>(sample_rate);
  // More blood lets less light through.
  const Display made{WaveformFilter<float>(rate), EarlyBeats(rate), upward ? 1.0F : -1.0F};
  copy_bytes(display, &made, sizeof made);
  return PULSEOX_OK;
}

pulseox_point pulseox_display_push(pulseox_display* display, int32_t sample,
                                   const pulseox_reading* last) {
  using namespace pulseox::core;
  auto* self = reinterpret_cast<Display*>(display);
  if (self == nullptr || self->sign == 0) return {kNone, false};
  const float value = sample == PULSEOX_MISSING ? kNone : static_cast<float>(sample);
  const float wave = self->filter.step(self->sign * value);
  // In movement, most rises are not the pulse's.
  const bool still = last != nullptr && (last->status & PULSEOX_MOVEMENT) == 0;
  const float pulse_rate = still && !self->filter.settling() ? last->pulse_rate : kNone;
  return {wave, self->beats.step(wave, pulse_rate)};
}
