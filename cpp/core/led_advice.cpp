#include "led_advice.hpp"

namespace pulseox::core {

pulseox_led_advice advise_leds(const Method& method, float full_scale) {
  const Signal& signal = method.signal();
  const FrontEnd& front_end = signal.front_end();
  // The level of a second that ended in a gap is an old one.
  if (!signal.two_colours() || (signal.marks() & kGap) != 0) return {};
  const float red = front_end.level(kRed) / full_scale;
  const float ir = front_end.level(kInfrared) / full_scale;
  const float green = front_end.green() ? front_end.green()->level() / full_scale : 0;

  const bool empty = greater(red, ir) < kEmptySensor;
  const bool stepped = front_end.seconds_since_step() < kLedPatience;
  const bool waits = stepped && method.presence().has_lately_seen_pulse();
  const auto change = [&](float share) -> int8_t {
    if (share > kFullLight) return PULSEOX_LOWER;
    if (waits || empty) return PULSEOX_KEEP;
    if (share > kBrightLight) return PULSEOX_LOWER;
    return share > 0 && share < kDimLight ? PULSEOX_RAISE : PULSEOX_KEEP;
  };
  return {change(red), change(ir), change(green)};
}

}  // namespace pulseox::core
