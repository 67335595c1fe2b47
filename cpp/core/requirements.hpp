// Defines PULSEOX_OBSTACLE, as what to do about it, if this compiler or board cannot run the
// method.
//
// Any C++ compiler can read this file. An exported library compiles nothing else while there is an
// obstacle, so that its user sees one error, and not pages of them.
#pragma once

#include <float.h>  // NOLINT(modernize-deprecated-headers): a bare compiler has no <cfloat>.

#include "pulseox.h"

// The board's RAM in bytes, where the build tells it. PlatformIO always does.
#if defined(PULSEOX_BOARD_RAM)
#elif defined(CONFIG_SRAM_SIZE) && CONFIG_SRAM_SIZE > 0  // Zephyr
#define PULSEOX_BOARD_RAM (CONFIG_SRAM_SIZE * 1024)
#elif defined(__SAMD21E18A__) || defined(__SAMD21G18A__) || defined(__SAMD21J18A__) || \
    defined(NRF51) || defined(ARDUINO_ARCH_RENESAS_UNO)
#define PULSEOX_BOARD_RAM (32 * 1024)
#else
#define PULSEOX_BOARD_RAM (1024L * 1024 * 1024)
#endif

// The least that a program with a serial port needs beside the library, in bytes.
#define PULSEOX_OTHER_RAM 4096  // NOLINT(modernize-macro-to-enum): #if needs it.
#define PULSEOX_FREE_RAM (PULSEOX_BOARD_RAM - PULSEOX_OTHER_RAM - PULSEOX_STACK_BYTES)

#if (defined(__SIZEOF_INT__) && __SIZEOF_INT__ < 4) || DBL_MANT_DIG < 53
#define PULSEOX_OBSTACLE                                                                   \
  "pulseox's default method needs a 32-bit board. For this one, export an integer kernel " \
  "with `pulseox export --target attiny10`"
#elif PULSEOX_FREE_RAM < PULSEOX_LEAN_STATE_BYTES
#define PULSEOX_OBSTACLE                                                                       \
  "pulseox needs more RAM than this board has. Export an integer kernel with `pulseox export " \
  "--target max32664`; or if it has more, define PULSEOX_BOARD_RAM as its bytes"
#elif PULSEOX_FREE_RAM < PULSEOX_STATE_BYTES
#define PULSEOX_OBSTACLE                                                                         \
  "pulseox needs more RAM than this board has. Export it again with --lean; or if it has more, " \
  "define PULSEOX_BOARD_RAM as its bytes"
#elif __cplusplus < 201703L && !defined(_MSC_VER)
#define PULSEOX_OBSTACLE                                                                         \
  "pulseox is C++17: compile it with -std=gnu++17. Under Arduino, put the line "                 \
  "`compiler.cpp.extra_flags=-std=gnu++17 -fno-fast-math` in a file platform.local.txt, beside " \
  "the board's platform.txt"
#elif defined(__FAST_MATH__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#define PULSEOX_OBSTACLE                                                                        \
  "pulseox needs exact arithmetic and NaN: add -fno-fast-math after -Ofast or -ffast-math, or " \
  "leave out /fp:fast"
#elif FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2
#define PULSEOX_OBSTACLE \
  "pulseox needs float to be rounded as float: on 32-bit x86, add -msse2 -mfpmath=sse"
#endif
