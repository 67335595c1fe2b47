// Stands in for an Arduino with a MAX30102 on its I2C bus. The chip's light comes from light.bin.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <fstream>

// Set by the harness, and not by a clock.
inline unsigned long milliseconds_so_far = 0;
inline unsigned long millis() { return milliseconds_so_far; }

inline int constrain(int x, int low, int high) { return std::clamp(x, low, high); }

enum : uint8_t { LOW, HIGH, OUTPUT };
#define LED_BUILTIN 13
inline int blinks = 0;
inline void pinMode(int /*pin*/, int /*mode*/) {}
inline void digitalWrite(int /*pin*/, int level) {
  static int before = LOW;
  blinks += level > before ? 1 : 0;
  before = level;
}

inline void delay(int milliseconds) {
  // Only a sketch that has given up waits so long.
  if (milliseconds >= 1000) std::exit(1);
}

inline struct {
  void begin(int /*baud*/) {}
  void print(const char* text) { std::fputs(text, stdout); }
  void print(double value, int decimals) { std::printf("%.*f", decimals, value); }
  void println(const char* text) { std::puts(text); }
} Serial;

// The registers as the data sheet has them.
inline class Max30102Bus {
 public:
  void begin() { registers_[0xFF] = 0x15; }
  void setClock(int /*hertz*/) {}

  void beginTransmission(uint8_t address) {
    addressed_ = address == 0x57;
    pointed_ = false;
  }

  void write(uint8_t byte) {
    (pointed_ ? registers_[pointer_++] : pointer_) = byte;
    pointed_ = true;
  }

  int endTransmission(bool /*stop*/ = true) const { return addressed_ ? 0 : 2; }
  uint8_t requestFrom(uint8_t address, uint8_t count) const { return address == 0x57 ? count : 0; }

  uint8_t read() {
    if (pointer_ != 0x07) return registers_[pointer_++];
    const uint8_t byte = fifo_.at(0);
    fifo_.pop_front();
    if (fifo_.size() % kSampleBytes == 0) {
      registers_[0x05] = 0;
      registers_[0x06] = (registers_[0x06] + 1) % kDepth;
    }
    return byte;
  }

  // The rate at which the FIFO fills, in SpO2 mode with both LEDs lit; else 0.
  int rate() const {
    constexpr int kRates[] = {50, 100, 200, 400, 800, 1000, 1600, 3200};
    const bool lit = registers_[0x09] == 3 && registers_[0x0C] > 0 && registers_[0x0D] > 0;
    return lit ? kRates[registers_[0x0A] >> 2 & 7] >> (registers_[0x08] >> 5) : 0;
  }

  void take(const int32_t (&red_and_ir)[2]) {
    if (fifo_.size() == kDepth * kSampleBytes) {
      registers_[0x05] = std::min(registers_[0x05] + 1, 31);
      return;
    }
    for (const int colour : {0, 1}) {
      // The file's light is that of 7 mA.
      const int32_t light =
          std::min(red_and_ir[colour] * registers_[0x0C + colour] / 0x24, 0x3FFFF);
      // The top six bits are undefined.
      for (const int shift : {16, 8, 0}) fifo_.push_back((light | 0xFC0000) >> shift & 0xFF);
    }
    registers_[0x04] = (registers_[0x04] + 1) % kDepth;
  }

 private:
  static constexpr std::size_t kDepth = 32;
  static constexpr std::size_t kSampleBytes = 6;

  uint8_t registers_[256] = {};
  std::deque<uint8_t> fifo_;
  uint8_t pointer_ = 0;
  bool addressed_ = false;
  bool pointed_ = false;
} Wire;

void setup();
void loop();

int main() {
  setup();
  std::FILE* file = std::fopen("light.bin", "rb");
  if (file == nullptr || Wire.rate() != 100) return 1;
  int32_t pair[2];
  for (int count = 1; std::fread(pair, sizeof pair, 1, file) == 1; ++count) {
    Wire.take(pair);
    milliseconds_so_far += 10;
    const bool stalled = (count > 2000 && count < 2050) || (count > 3000 && count < 3250);
    if (count % 5 == 0 && !stalled) loop();
  }
  std::ofstream("blinks.txt") << blinks;
}
