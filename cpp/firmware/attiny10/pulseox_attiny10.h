/// @file
/// The attiny10 kernel, for C. Compile pulseox_attiny10.cpp as C++14; it needs no C++ library.
///
/// The calls need more stack than an ATtiny10 itself has. On that chip, start from oximeter.cpp.
#ifndef PULSEOX_ATTINY10_H
#define PULSEOX_ATTINY10_H

// NOLINTBEGIN(modernize-*,performance-enum-size): this header is C99.
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// All the state of one kernel. Its contents are private. Filled with zeros, it is ready.
typedef struct pulseox_attiny10 {
  uint16_t storage[15];  ///< Private.
} pulseox_attiny10;

/// What a sample brought.
typedef enum pulseox_attiny10_event {
  PULSEOX_ATTINY10_NOTHING = 0,  ///< The last reading, if any, still stands.
  PULSEOX_ATTINY10_BEAT = 1,     ///< A beat, after which there is no reading.
  PULSEOX_ATTINY10_READING = 2,  ///< A beat, with a new reading.
  PULSEOX_ATTINY10_SILENCE = 3   ///< The beats have stopped, so there is no reading.
} pulseox_attiny10_event;

/// The result of eight steady beats.
typedef struct pulseox_attiny10_reading {
  uint16_t ratio;       ///< R × 4096; 0xFFFF if there is none.
  uint16_t pulse_rate;  ///< Beats a minute × 64.
} pulseox_attiny10_reading;

/// Takes a pair of samples, at the exported rate. It fills `reading` only if it says so.
pulseox_attiny10_event pulseox_attiny10_push(pulseox_attiny10* kernel, uint16_t red, uint16_t ir,
                                             pulseox_attiny10_reading* reading);

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*,performance-enum-size)
#endif
