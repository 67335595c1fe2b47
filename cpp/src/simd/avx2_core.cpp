// The default method again, compiled with AVX2 and as one file.
//
// It gets a namespace of its own, or the linker might give this build's inline functions to a
// processor that lacks the instructions. For the same reason nothing here uses the C++ library.
#define core core_avx2

#include "accelerometer.cpp"
#include "beat_choice.cpp"
#include "beat_log.cpp"
#include "beat_rate.cpp"
#include "beat_ratio.cpp"
#include "beat_train.cpp"
#include "breathing.cpp"
#include "canceller.cpp"
#include "colours.cpp"
#include "front_end.cpp"
#include "harmonics.cpp"
#include "judge.cpp"
#include "method.cpp"
#include "movement_watch.cpp"
#include "polarity.cpp"
#include "rate_tracker.cpp"
#include "reporter.cpp"
#include "robust/step.hpp"
#include "separation.cpp"
#include "spectra.cpp"
#include "spectrometer.cpp"
#include "stream.hpp"
#include "upstrokes.cpp"
#include "wave.cpp"

bool pulseox::step_with_avx2(void* stream, const StreamInput& input, pulseox_reading& reading) {
  return step(*static_cast<core::Stream<double>*>(stream), input, reading);
}
