// What the ATtiny10 does in the NFC oximeter of Kim et al. 2017: it changes between the red and the
// infrared LED 12 times a second, and sleeps in between. The pins are our choice.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

namespace {

constexpr uint32_t kClockHertz = 1000000;  // as it comes out of reset
constexpr uint32_t kChangesPerSecond = 12;
constexpr uint8_t kRed = 1 << PB0, kInfrared = 1 << PB1;

#ifdef __AVR_ATtiny10__
constexpr uint32_t kPrescaler = 8;
void start_timer() {
  TIMSK0 = 1 << OCIE0A;
  TCCR0B = 1 << WGM02 | 1 << CS01;
}
#else
// The ATtiny85's timer has only 8 bits.
constexpr uint32_t kPrescaler = 1024;
void start_timer() {
  TIMSK = 1 << OCIE0A;
  TCCR0A = 1 << WGM01;
  TCCR0B = 1 << CS02 | 1 << CS00;
}
#endif

constexpr uint16_t kTicks = (kClockHertz / kChangesPerSecond + kPrescaler / 2) / kPrescaler;

}  // namespace

// It only wakes the core.
EMPTY_INTERRUPT(TIM0_COMPA_vect)

int main() {
  DDRB = kRed | kInfrared;
  OCR0A = kTicks - 1;
  start_timer();
  sleep_enable();
  sei();
  for (uint8_t lit = kRed;; lit ^= kRed | kInfrared) {
    PORTB = lit;  // one write, so the two are never on together
    sleep_cpu();
  }
}
