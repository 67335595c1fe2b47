#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("colours: a pulse leaves nothing over, but a second source or noise does") {
  const Colours pulse = after(plain_pulse(75, 12)).signal.colours();
  CHECK(pulse.leftover(2) < 1e-3 * pulse.power(2));
  CHECK(pulse.coherent());
  const Colours mixed = after(plain_pulse(75, 12).sine(2.1, 0.01, 1.2)).signal.colours();
  CHECK(mixed.leftover(2) > kMixedShare * mixed.power(2));
  CHECK(!after(Light(100, 12).noise(1e-3)).signal.colours().coherent());
}

TEST_CASE("colours: the power of a sine's change is what the clock expects") {
  const Chain chain = after(Light(100, 10).sine(2, 0.01, 0.5));
  const float gain = chain.signal.colours().change_power(4) / chain.signal.colours().power(4);
  CHECK(off(gain / change_gain(2), 1) < 0.02);
}

TEST_CASE("colours: they are read in step, whichever is late") {
  for (const double lag : {-0.04, 0.0, 0.02, 0.04}) {
    CAPTURE(lag);
    const Chain chain = after(Light(100, 30).pulse(heartbeats(75, 30), 0.5, lag));
    const Trace& trace = chain.signal.trace();
    const Colours& colours = chain.signal.colours();
    float room[2][100];
    const float* red = colours.read(trace, Trace::kOther, trace.end() - 101, 100, room[0]);
    const float* ir = colours.read(trace, Trace::kLead, trace.end() - 101, 100, room[1]);
    CHECK(off(dot(red, ir, 100) / dot(ir, ir, 100), 0.5) < 0.01);
  }
}

}  // namespace
}  // namespace pulseox::core
