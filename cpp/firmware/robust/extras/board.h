// What the example programs need of a board.
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

// The instructions since the last call. A board that cannot tell gives 0.
uint32_t board_instructions(void);

// On a Cortex-M only: calls `handler` from an interrupt, `hertz` times a second, until stopped.
void board_start_timer(uint32_t hertz, void (*handler)(void));
void board_stop_timer(void);

#endif
