// Runs an image on simavr's ATtiny85. simavr has no ATtiny10, and silently misruns its code.
//
//   simulate IMAGE < input > trace   serves the firmware's two ports until the input ends
//   simulate IMAGE CYCLES            prints the cycle and the value of each write to PORTB
#include <simavr/sim_avr.h>
#include <simavr/sim_io.h>
#include <stdio.h>
#include <stdlib.h>

enum { kInput = 0x2A, kOutput = 0x2B, kPortB = 0x38, kPatience = 1000000 };

static avr_cycle_count_t deadline = kPatience;

static uint8_t read_input(avr_t* avr, avr_io_addr_t address, void* unused) {
  (void)address, (void)unused;
  const int byte = getchar();
  if (byte == EOF) exit(fflush(stdout) != 0);
  deadline = avr->cycle + kPatience;
  return (uint8_t)byte;
}

static void write_port(avr_t* avr, avr_io_addr_t address, uint8_t byte, void* unused) {
  (void)unused;
  if (address == kOutput) putchar(byte);
  if (address == kPortB) printf("%llu %d\n", (unsigned long long)avr->cycle, byte);
}

static void skip_sleep(avr_t* avr, avr_cycle_count_t cycles) { (void)avr, (void)cycles; }

int main(int argc, char** argv) {
  static uint8_t image[8192];
  FILE* file = argc > 1 ? fopen(argv[1], "rb") : NULL;
  avr_t* avr = avr_make_mcu_by_name("attiny85");
  if (!file || !avr) {
    fputs("usage: simulate IMAGE [CYCLES], where IMAGE is an ATtiny85's flash\n", stderr);
    return 2;
  }
  avr_init(avr);
  avr_loadcode(avr, image, (uint32_t)fread(image, 1, sizeof image, file), 0);
  fclose(file);
  avr->sleep = skip_sleep;
  avr_register_io_read(avr, kInput, read_input, NULL);
  avr_register_io_write(avr, argc > 2 ? kPortB : kOutput, write_port, NULL);
  if (argc > 2) deadline = strtoull(argv[2], NULL, 10);
  while (avr->cycle < deadline) {
    const int state = avr_run(avr);
    if (state == cpu_Done || state == cpu_Crashed) break;
  }
  if (argc > 2 && avr->cycle >= deadline) return 0;
  fputs("the firmware stopped, or stopped reading its input\n", stderr);
  return 1;
}
