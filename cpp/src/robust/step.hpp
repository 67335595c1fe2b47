// The one call that does all of the default method's work, so that it can be compiled for each
// instruction set. Every build gives the same bits and keeps the same state.
#pragma once

#include "pulseox.h"

namespace pulseox {

// Samples for a core::Stream<double>, no more than it has room for.
struct StreamInput {
  const double* red;
  const double* ir;
  const double* green;     // null without it
  const double* accel[3];  // null without an accelerometer
  int count;
};

// Returns whether the samples ended a second, and so filled `reading`.
template <class Stream>
bool step(Stream& stream, const StreamInput& input, pulseox_reading& reading) {
  const auto& [x, y, z] = input.accel;
  if (x != nullptr) stream.add_acceleration(x, y, z, input.count);
  if (input.green != nullptr) stream.add_green(input.green, input.count);
  return stream.add(input.red, input.ir, input.count, reading);
}

// The same with AVX2, on x86-64 only.
bool step_with_avx2(void* stream, const StreamInput& input, pulseox_reading& reading);

}  // namespace pulseox
