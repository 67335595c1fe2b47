// What a board can tell of the work that it does. One that cannot tell gives 0.
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

// The instructions since the last call.
uint32_t board_instructions(void);

#endif
