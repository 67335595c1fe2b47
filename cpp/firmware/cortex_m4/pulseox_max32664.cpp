#include "pulseox_max32664.h"

#include "config.hpp"

using pulseox_export::Kernel;

static_assert(sizeof(Kernel) <= sizeof(pulseox_max32664), "enlarge pulseox_max32664");

bool pulseox_max32664_push(pulseox_max32664* kernel, int32_t red, int32_t ir,
                           pulseox_max32664_reading* reading) {
  auto* self = reinterpret_cast<Kernel*>(kernel);
  if (!self->push(pulseox_export::kConfig, red, ir)) return false;
  const Kernel::Reading& own = self->reading();
  *reading = {own.ratio, own.spo2, own.pulse_rate, own.perfusion, own.status};
  return true;
}
