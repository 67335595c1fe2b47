// Where samples come from and results go. To run on a real board, replace board.cpp.
#pragma once

#include <stdint.h>

struct Board {
  // Waits for the next pair of samples. Returns false if there are no more.
  static bool read(int32_t& red, int32_t& ir);
  static void write(uint8_t byte);
};

// The firmware's main(), which start-up code in C++ may not call by that name.
void run();
