/// @file
/// The max32664 kernel, for C. Compile pulseox_max32664.cpp as C++14; it needs no C++ library.
#ifndef PULSEOX_MAX32664_H
#define PULSEOX_MAX32664_H

// NOLINTBEGIN(modernize-*): this header is C99.
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// All the state of one kernel. Its contents are private. Filled with zeros, it is ready.
typedef struct pulseox_max32664 {
  uint64_t storage[416];  ///< Private.
} pulseox_max32664;

/// One second's result. A value that cannot be measured is 0, and `status` says why.
typedef struct pulseox_max32664_reading {
  int32_t ratio;       ///< R × 1000.
  int32_t spo2;        ///< % × 10.
  int32_t pulse_rate;  ///< Beats a minute × 10.
  int32_t perfusion;   ///< % × 100.
  int32_t status;      ///< The flags of pulseox/fixed/trace.hpp.
} pulseox_max32664_reading;

/// Takes samples from 0 to 2^19 - 1, at the exported rate. Once a second, it fills `reading` and
/// returns true.
bool pulseox_max32664_push(pulseox_max32664* kernel, int32_t red, int32_t ir,
                           pulseox_max32664_reading* reading);

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*)
#endif
