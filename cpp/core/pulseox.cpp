// The C interface: Stream<int32_t> in the caller's memory, with the curve and the swap watch.
#include "pulseox.h"

#include "curve_maths.hpp"
#include "led_advice.hpp"
#include "stream.hpp"
#include "swap_watch.hpp"

namespace pulseox::core {
namespace {

// Memory that pulseox_init() has not accepted is very unlikely to start with this.
constexpr uint64_t kReadyMark = 0x70756C73656F7831;

struct HeldAcceleration {
  float x = 0;
  float y = 0;
  float z = 0;
  bool given = false;
};

// What a pulseox_oximeter holds.
struct Instance {
  Instance(const pulseox_config& chosen, bool colours, const HeldAcceleration& held)
      : config(chosen),
        stream({chosen.sample_rate, chosen.hold, chosen.averaging, colours}),
        acceleration(held),
        two_colours(colours) {}

  // A bare compiler has no <new>.
  static void* operator new(decltype(sizeof 0) /*size*/, pulseox_oximeter* place) { return place; }

  uint64_t mark = kReadyMark;
  pulseox_config config;
  Stream<int32_t> stream;
  SwapWatch swap_watch;
  HeldAcceleration acceleration;
  bool two_colours;
};

static_assert(sizeof(Instance) <= sizeof(pulseox_oximeter), "enlarge pulseox_oximeter");
static_assert(alignof(Instance) <= alignof(pulseox_oximeter));

// Builds in place, since a copy would not fit on a small stack. The arguments are copies because
// they may come from the instance that is being replaced.
// NOLINTNEXTLINE(performance-unnecessary-value-param)
void start_instance(pulseox_oximeter* oximeter, pulseox_config config, bool two_colours,
                    HeldAcceleration acceleration) {
  new (oximeter) Instance(config, two_colours, acceleration);
}

// Whether pulseox_init() has succeeded.
bool is_ready(const pulseox_oximeter* oximeter) {
  if (oximeter == nullptr) return false;
  uint64_t mark = 0;
  copy_bytes(&mark, oximeter, sizeof mark);
  return mark == kReadyMark;
}

// Null unless it has.
Instance* instance_in(pulseox_oximeter* oximeter) {
  return is_ready(oximeter) ? reinterpret_cast<Instance*>(oximeter) : nullptr;
}

bool is_within(double value, double low, double high) { return value >= low && value <= high; }

bool is_valid_curve(const pulseox_curve& curve) {
  if (curve.parameters == nullptr || curve.count < 1) return false;
  if (!(curve.lowest_ratio < curve.highest_ratio)) return false;
  for (int i = 0; i < curve.count; ++i) {
    if (!is_within(curve.parameters[i], -DBL_MAX, DBL_MAX)) return false;
  }
  if (curve.kind == PULSEOX_BEER_LAMBERT) return curve.count == kBeerLambertParameters;
  if (curve.kind != PULSEOX_STEPS) return curve.kind == PULSEOX_POLYNOMIAL;
  for (int i = 1; i < curve.count / 2; ++i) {
    if (curve.parameters[i] < curve.parameters[i - 1]) return false;
  }
  return curve.count % 2 == 1;
}

pulseox_error error_in(const pulseox_config& config) {
  if (!is_within(config.sample_rate, kLowestSampleRate, kHighestSampleRate)) {
    return PULSEOX_BAD_SAMPLE_RATE;
  }
  if (!is_within(config.hold, 0, kLongestHold)) return PULSEOX_BAD_HOLD;
  if (config.averaging != 0 &&
      !is_within(config.averaging, kShortestAveraging, kLongestAveraging)) {
    return PULSEOX_BAD_AVERAGING;
  }
  return is_valid_curve(config.curve) ? PULSEOX_OK : PULSEOX_BAD_CURVE;
}

bool push_sample(pulseox_oximeter* oximeter, bool two_colours, int32_t red, int32_t ir,
                 const int32_t* green, pulseox_reading* out) {
  Instance* self = instance_in(oximeter);
  if (self == nullptr) return false;
  if (self->two_colours != two_colours) {
    start_instance(oximeter, self->config, two_colours, self->acceleration);
  }
  const HeldAcceleration& held = self->acceleration;
  if (!kLean && held.given) self->stream.add_acceleration(&held.x, &held.y, &held.z, 1);
  if (!kLean && green != nullptr) self->stream.add_green(green, 1);

  pulseox_reading reading;
  if (!self->stream.add(&red, &ir, 1, reading)) return false;
  const double ratio = reading.ratio;
  reading.spo2 = static_cast<float>(saturation(self->config.curve, ratio, reading.status));
  if (self->swap_watch.suspects(ratio, 1)) reading.status |= PULSEOX_MAYBE_SWAPPED;
  if (out != nullptr) *out = reading;
  return true;
}

}  // namespace
}  // namespace pulseox::core

pulseox_config pulseox_default_config(double sample_rate) {
  return {sample_rate, pulseox::core::kUsualHold, 0, pulseox::core::kGenericCurve};
}

pulseox_error pulseox_init(pulseox_oximeter* oximeter, const pulseox_config* config) {
  using namespace pulseox::core;
  if (oximeter == nullptr) return PULSEOX_NULL_ARGUMENT;
  const uint64_t no_mark = 0;
  copy_bytes(oximeter, &no_mark, sizeof no_mark);
  if (config == nullptr) return PULSEOX_NULL_ARGUMENT;
  const pulseox_error error = error_in(*config);
  if (error == PULSEOX_OK) start_instance(oximeter, *config, true, {});
  return error;
}

void pulseox_reset(pulseox_oximeter* oximeter) {
  using namespace pulseox::core;
  const Instance* self = instance_in(oximeter);
  if (self != nullptr) start_instance(oximeter, self->config, self->two_colours, {});
}

bool pulseox_push(pulseox_oximeter* oximeter, int32_t red, int32_t ir, pulseox_reading* reading) {
  return pulseox::core::push_sample(oximeter, true, red, ir, nullptr, reading);
}

bool pulseox_push_pleth(pulseox_oximeter* oximeter, int32_t pleth, pulseox_reading* reading) {
  return pulseox::core::push_sample(oximeter, false, pleth, pleth, nullptr, reading);
}

#if !PULSEOX_LEAN
bool pulseox_push_with_green(pulseox_oximeter* oximeter, int32_t red, int32_t ir, int32_t green,
                             pulseox_reading* reading) {
  return pulseox::core::push_sample(oximeter, true, red, ir, &green, reading);
}

void pulseox_push_accel(pulseox_oximeter* oximeter, float x, float y, float z) {
  auto* self = pulseox::core::instance_in(oximeter);
  if (self != nullptr) self->acceleration = {x, y, z, true};
}
#endif

bool pulseox_next_beat(pulseox_oximeter* oximeter, pulseox_beat* beat) {
  auto* self = pulseox::core::instance_in(oximeter);
  return self != nullptr && beat != nullptr && self->stream.next_beat(*beat);
}

pulseox_led_advice pulseox_advise_leds(const pulseox_oximeter* oximeter, int32_t full_scale) {
  using namespace pulseox::core;
  if (!is_ready(oximeter) || full_scale <= 0) return {};
  const auto* self = reinterpret_cast<const Instance*>(oximeter);
  return advise_leds(self->stream.method(), static_cast<float>(full_scale));
}

const char* pulseox_status_name(uint32_t status) {
  // In the order of their bits.
  static constexpr const char* kNames[] = {
      "WARMING_UP",   "NO_FINGER",       "NO_PULSE",      "LOW_PERFUSION", "CLIPPING",
      "MOVEMENT",     "MISSING_SAMPLES", "HELD",          "IRREGULAR",     "CLAMPED",
      "OUT_OF_RANGE", "MAYBE_SWAPPED",   "SAME_CHANNELS", "NO_RED",        "NO_INFRARED",
      "NO_DC",        "OFFSET_STEP"};
  if (status == 0) return "OK";
  for (const char* name : kNames) {
    if ((status & 1) != 0) return name;
    status >>= 1;
  }
  return "UNKNOWN";
}

const char* pulseox_error_text(pulseox_error error) {
  switch (error) {
    case PULSEOX_OK:
      return "There is no error.";
    case PULSEOX_NULL_ARGUMENT:
      return "A pointer is null, or an array is empty; pass the address of each argument.";
    case PULSEOX_BAD_SAMPLE_RATE:
      return "sample_rate must be from 8 to 20000 Hz.";
    case PULSEOX_BAD_HOLD:
      return "hold must be from 0 to 30 s.";
    case PULSEOX_BAD_AVERAGING:
      return "averaging must be from 2 to 16 s, or 0 to adapt.";
    case PULSEOX_BAD_CURVE:
      return "The curve needs finite parameters that fit its kind, and a range of R that rises.";
    case PULSEOX_BAD_ARITHMETIC:
      return "This build gives other bits than the reference; compile it with -ffp-contract=off "
             "and no fast-math flag, and leave the FPU rounding to nearest.";
  }
  return "The error code is unknown.";
}

const char* pulseox_version(void) { return PULSEOX_VERSION; }
