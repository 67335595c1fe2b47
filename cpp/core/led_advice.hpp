#pragma once

#include "method.hpp"

namespace pulseox::core {

// Says which way each LED's current should go, for a converter that ends at `full_scale` counts.
//
// More light gives a cleaner pulse, until its crests meet the ceiling. But each step costs the beat
// that it falls in, so while a pulse is being read, steps that can wait are kept some seconds
// apart.
pulseox_led_advice advise_leds(const Method& method, float full_scale);

}  // namespace pulseox::core
