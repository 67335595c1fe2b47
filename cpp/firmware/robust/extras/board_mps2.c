// Start-up for QEMU's MPS2 boards. newlib reaches the computer's files through semihosting.
#include <stdio.h>
#include <unistd.h>

#include "board.h"

// NOLINTBEGIN(performance-no-int-to-ptr): these are registers.
#define COPROCESSOR_ACCESS (*(volatile uint32_t*)0xE000ED88)
#define TICK_CONTROL (*(volatile uint32_t*)0xE000E010)
#define TICK_RELOAD (*(volatile uint32_t*)0xE000E014)
#define TIMER_CONTROL (*(volatile uint32_t*)0x40000000)
#define TIMER_VALUE (*(volatile uint32_t*)0x40000004)
#define TIMER_RELOAD (*(volatile uint32_t*)0x40000008)

enum {
  kFpuOn = 0xF << 20,
  kClockHertz = 25000000,
  kNanosecondsInTick = 1000000000 / kClockHertz,
  kNanosecondsInInstruction = 128,  // from the Makefile's -icount shift=7
  kTickOn = 7,                      // from the processor's clock, with its interrupt
  kTickHandler = 14,
  kFaultStatus = 3
};

extern uint32_t data_load[], data_start[], data_end[], bss_end[], stack_top[];
void initialise_monitor_handles(void);
int main(void);

uint32_t board_instructions(void) {
  static uint32_t before;
  const uint32_t ticks = before - TIMER_VALUE;
  const uint64_t nanoseconds = (uint64_t)ticks * kNanosecondsInTick;
  before = TIMER_VALUE;
  return (uint32_t)(nanoseconds / kNanosecondsInInstruction);
}

static void (*volatile tick_handler)(void);

static void tick(void) { tick_handler(); }

void board_start_timer(uint32_t hertz, void (*handler)(void)) {
  tick_handler = handler;
  TICK_RELOAD = kClockHertz / hertz - 1;
  TICK_CONTROL = kTickOn;
}

void board_stop_timer(void) { TICK_CONTROL = 0; }

void reset(void) {
#ifdef __ARM_FP
  COPROCESSOR_ACCESS |= kFpuOn;
  __asm__ volatile("dsb\n isb" ::: "memory");
#endif
  const uint32_t* from = data_load;
  for (uint32_t* to = data_start; to != data_end; ++to) *to = *from++;
  for (uint32_t* to = data_end; to != bss_end; ++to) *to = 0;
  TIMER_RELOAD = UINT32_MAX;
  TIMER_VALUE = UINT32_MAX;
  TIMER_CONTROL = 1;
  initialise_monitor_handles();
  const int status = main();
  fflush(NULL);
  _exit(status);
}
// NOLINTEND(performance-no-int-to-ptr)

static void fault(void) { _exit(kFaultStatus); }

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t* stack;
  void (*handlers[kTickHandler + 1])(void);
} vectors = {stack_top, {reset, fault, fault, [kTickHandler] = tick}};
