// A computer with an operating system, which starts the program and counts nothing.
#include "board.h"

uint32_t board_instructions(void) { return 0; }
