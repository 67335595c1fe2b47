// What the engine gives back. A value that cannot be measured is NaN, and `status` says why.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pulseox/numbers.hpp"

namespace pulseox {

// The bits of pulseox.Status, which documents each.
enum Status : std::uint32_t {
  kWarmingUp = 1U << 0,
  kNoFinger = 1U << 1,
  kNoPulse = 1U << 2,
  kLowPerfusion = 1U << 3,
  kClipping = 1U << 4,
  kMovement = 1U << 5,
  kMissingSamples = 1U << 6,
  kHeld = 1U << 7,
  kIrregular = 1U << 8,
  kClamped = 1U << 9,
  kOutOfRange = 1U << 10,
  kMaybeSwapped = 1U << 11,
  kSameChannels = 1U << 12,
  kNoRed = 1U << 13,
  kNoInfrared = 1U << 14,
  kNoDc = 1U << 15,
  kOffsetStep = 1U << 16,
};

struct Reading {
  double time = 0;                 // seconds from the first sample
  double spo2 = kNaN;              // %
  double ratio = kNaN;             // R
  double pulse_rate = kNaN;        // beats a minute
  double respiration_rate = kNaN;  // breaths a minute
  double perfusion_index = kNaN;   // %
  double quality = 0;              // 0 to 1
  double age = 0;                  // seconds for which a value has been held
  std::uint32_t status = 0;
};

struct Beat {
  double time = 0;         // seconds; the middle of the upstroke
  double interval = kNaN;  // seconds since the beat before; NaN across a bad stretch
  double match = kNaN;     // correlation with the average beat
};

inline constexpr std::size_t kShapePoints = 32;

// One value for each sample pushed, in its unit, with the pulses upward. NaN where it was missing.
struct Waveform {
  std::vector<double> red, ir;  // a lone pleth is `ir`, and its `red` is NaN
  double delay = 0;             // seconds
};

struct Vitals {
  std::vector<Reading> readings;
  std::vector<Beat> beats;
  std::array<double, kShapePoints> beat_shape{};  // the average so far; set if there are beats
  Waveform waveform;                              // empty unless Options::waveform is set
};

}  // namespace pulseox
