// The default method again, compiled with AVX2 and as one file.
//
// It gets a namespace of its own, or the linker might give this build's inline functions to a
// processor that lacks the instructions. For the same reason nothing here uses the C++ library.
#define core core_avx2

// CMake writes this list from the files that are in cpp/core, so none can be missed.
#include "core_sources.hpp"
#include "robust/step.hpp"
#include "stream.hpp"

bool pulseox::step_with_avx2(void* stream, const StreamInput& input, pulseox_reading& reading) {
  return step(*static_cast<core::Stream<double>*>(stream), input, reading);
}
