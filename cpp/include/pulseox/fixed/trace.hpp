// What the two pipelines share: status flags, and the trace that `pulseox parity` reads.
//
// A pipeline's push() hands each stage's value to a probe, in a fixed order, for every sample.
// A trace is a header and then those values, least significant byte first.
#pragma once

#include <stdint.h>

namespace pulseox {
namespace fixed {

// These have the values of pulseox.Status.
enum Flag : uint16_t {
  kWarmingUp = 1 << 0,
  kNoFinger = 1 << 1,
  kNoPulse = 1 << 2,
  kLowPerfusion = 1 << 3,
  kClipping = 1 << 4,
  kMovement = 1 << 5,
  kClamped = 1 << 9,
  kOutOfRange = 1 << 10,
};

constexpr uint8_t kTraceVersion = 1;

// The probe for firmware that needs no trace. It compiles to nothing.
struct NoProbe {
  template <class Word>
  void operator()(Word /*value*/) const {}
};

// The probe that writes a trace through Port::write(uint8_t).
template <class Port>
struct TraceWriter {
  void start(uint8_t target, uint16_t settings_id) const {
    Port::write(0x89);  // so that a trace is never taken for text
    Port::write(0x50);
    Port::write(kTraceVersion);
    Port::write(target);
    (*this)(settings_id);
  }

  void operator()(uint16_t value) const {
    Port::write(static_cast<uint8_t>(value));
    Port::write(static_cast<uint8_t>(value >> 8));
  }

  void operator()(int32_t value) const {
    (*this)(static_cast<uint16_t>(value));
    (*this)(static_cast<uint16_t>(static_cast<uint32_t>(value) >> 16));
  }
};

}  // namespace fixed
}  // namespace pulseox
