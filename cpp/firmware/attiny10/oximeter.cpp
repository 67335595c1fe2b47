// The kernel on an ATtiny10: samples in, a trace out. To run it on a board, replace Port.
#include <avr/io.h>

#include "config.hpp"

namespace {

// Two I/O addresses that neither the ATtiny10 nor the ATtiny85 uses, for an emulator to serve.
struct Port {
  static uint8_t read() { return _SFR_IO8(0x0A); }
  static void write(uint8_t byte) { _SFR_IO8(0x0B) = byte; }
};

uint16_t read_sample() {
  const uint8_t low = Port::read();
  return static_cast<uint16_t>(low | uint16_t{Port::read()} << 8);
}

pulseox_export::Kernel kernel;

}  // namespace

// The stack has no room for saved registers (OS_main), nor for nested calls (flatten).
__attribute__((OS_main, flatten)) int main() {
  const pulseox::fixed::TraceWriter<Port> trace{};
  trace.start(pulseox_export::Kernel::kTarget, pulseox_export::kSettingsId);
  for (;;) {
    const uint16_t red = read_sample();
    const uint16_t ir = read_sample();
    kernel.push(pulseox_export::kConfig, red, ir, trace);
  }
}
