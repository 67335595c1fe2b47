// Stands in for an Arduino with a MAX30102 on its I2C bus. The chip's light comes from light.bin.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>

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
    for (const int32_t light : red_and_ir) {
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
    const bool stalled = count > 2000 && count < 2050;
    if (count % 5 == 0 && !stalled) loop();
  }
}
