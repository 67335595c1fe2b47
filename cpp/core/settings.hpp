#pragma once

namespace pulseox::core {

struct Settings {
  double sample_rate = 0;  // Hz
  float hold = 0;          // seconds
  float averaging = 0;     // seconds, or 0 to adapt
  bool two_colours = true;

  // The seconds behind a value whose own choice would be `usual`.
  float averaging_or(float usual) const { return averaging > 0 ? averaging : usual; }
};

}  // namespace pulseox::core
