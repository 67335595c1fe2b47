// The pipeline as a product would run it: a line of text a second. `pulseox parity` reads this too.
#include "board.hpp"
#include "config.hpp"

namespace {

pulseox_export::Kernel kernel;

void print(uint32_t value, char after) {
  uint32_t power = 1;
  while (value / power >= 10) power *= 10;
  for (; power != 0; power /= 10) Board::write(static_cast<uint8_t>('0' + value / power % 10));
  Board::write(static_cast<uint8_t>(after));
}

}  // namespace

void run() {
  for (const char* c = "sample,ratio,spo2,pulse_rate,status\n"; *c != 0; ++c) {
    Board::write(static_cast<uint8_t>(*c));
  }
  int32_t red = 0, ir = 0;
  for (uint32_t sample = 0; Board::read(red, ir); ++sample) {
    if (!kernel.push(pulseox_export::kConfig, red, ir)) continue;
    print(sample, ',');
    print(kernel.reading().ratio, ',');
    print(kernel.reading().spo2, ',');
    print(kernel.reading().pulse_rate, ',');
    print(kernel.reading().status, '\n');
  }
}
