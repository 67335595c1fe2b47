// Checks this build's arithmetic: a built-in signal must give the reference's readings, to the bit.
#include "extra.hpp"

namespace pulseox::core {
namespace {

// Any change to the method changes these. `python -m tests.chip.refresh self-test` rewrites them.
constexpr uint32_t kFullChecksum = 0x06E49CD1;
constexpr uint32_t kLeanChecksum = 0x1D339914;

// A finger at rest, which is then shaken, so that both the beats and the spectra are used. It is
// made of integers, which no compiler flag can change.
class SelfTestSignal {
 public:
  static constexpr int kRate = 50;  // Hz
  static constexpr int kSamples = 40 * kRate;

  bool push(int sample, pulseox_oximeter* oximeter, pulseox_reading* reading) {
    const int32_t pulse = triangle(sample, kPulseRise, kPulsePeriod);
    const int32_t shake = sample < kShakeStart ? 0 : triangle(sample, kShakeRise, kShakePeriod);
    const int32_t red = kRedLevel - pulse + 3 * shake + noise();
    const int32_t ir = kInfraredLevel - 2 * pulse + 4 * shake + noise();
#if !PULSEOX_LEAN
    pulseox_push_accel(oximeter, real(shake) / kHeight, real(noise()) / kHeight, 1);
#endif
    return pulseox_push(oximeter, red, ir, reading);
  }

 private:
  // In counts.
  static constexpr int32_t kRedLevel = 90000;
  static constexpr int32_t kInfraredLevel = 120000;
  static constexpr int32_t kHeight = 1024;
  // In samples.
  static constexpr int kPulseRise = 9;
  static constexpr int kPulsePeriod = 41;
  static constexpr int kShakeRise = 13;
  static constexpr int kShakePeriod = 27;
  static constexpr int kShakeStart = 24 * kRate;

  static int32_t triangle(int sample, int rise, int period) {
    const int at = sample % period;
    return at < rise ? kHeight * at / rise : kHeight * (period - at) / (period - rise);
  }

  // From 0 to 15: the top bits of a linear congruential generator.
  int32_t noise() {
    seed_ = seed_ * 1664525U + 1013904223U;
    return static_cast<int32_t>(seed_ >> 28);
  }

  uint32_t seed_ = 1;
};

// FNV-1a, a word at a time.
class Checksum {
 public:
  void add(uint32_t word) { value_ = (value_ ^ word) * 16777619U; }

  // Processors differ in the bits of a NaN.
  void add(float number) {
    uint32_t bits = UINT32_MAX;
    if (known(number)) copy_bytes(&bits, &number, sizeof bits);
    add(bits);
  }

  uint32_t value() const { return value_; }

 private:
  uint32_t value_ = 2166136261U;
};

}  // namespace

uint32_t self_test_checksum(pulseox_oximeter* scratch);

// Not local, so that the reference value can be read from a trusted build.
uint32_t self_test_checksum(pulseox_oximeter* scratch) {
  // No float holds these, so a build whose double constants are floats fails too.
  static constexpr double kQuadratic[] = {-16.666666, 8.333333, 99.987654};
  pulseox_config config = pulseox_default_config(SelfTestSignal::kRate);
  config.curve.parameters = kQuadratic;
  config.curve.count = sizeof kQuadratic / sizeof kQuadratic[0];
  pulseox_init(scratch, &config);

  SelfTestSignal signal;
  Checksum checksum;
  for (int sample = 0; sample < SelfTestSignal::kSamples; ++sample) {
    pulseox_reading reading;
    if (!signal.push(sample, scratch, &reading)) continue;
    checksum.add(reading.spo2);
    checksum.add(reading.ratio);
    checksum.add(reading.pulse_rate);
    checksum.add(reading.respiration_rate);
    checksum.add(reading.perfusion_index);
    checksum.add(reading.quality);
    checksum.add(reading.status);
    for (pulseox_beat beat; pulseox_next_beat(scratch, &beat);) {
      checksum.add(static_cast<float>(beat.time));
      checksum.add(beat.match);
    }
  }
  return checksum.value();
}

}  // namespace pulseox::core

pulseox_error pulseox_self_test(pulseox_oximeter* scratch) {
  using namespace pulseox::core;
  if (scratch == nullptr) return PULSEOX_NULL_ARGUMENT;
  const uint32_t expected = kLean ? kLeanChecksum : kFullChecksum;
  return self_test_checksum(scratch) == expected ? PULSEOX_OK : PULSEOX_BAD_ARITHMETIC;
}
