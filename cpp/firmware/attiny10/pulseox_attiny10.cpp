#include "pulseox_attiny10.h"

#include "config.hpp"

using pulseox_export::Kernel;

static_assert(sizeof(Kernel) <= sizeof(pulseox_attiny10), "enlarge pulseox_attiny10");

pulseox_attiny10_event pulseox_attiny10_push(pulseox_attiny10* kernel, uint16_t red, uint16_t ir,
                                             pulseox_attiny10_reading* reading) {
  auto* self = reinterpret_cast<Kernel*>(kernel);
  const Kernel::Event event = self->push(pulseox_export::kConfig, red, ir);
  if (event == Kernel::kReading) *reading = {self->ratio(), self->pulse_rate()};
  return static_cast<pulseox_attiny10_event>(event);
}
