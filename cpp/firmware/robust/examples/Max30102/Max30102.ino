// Reads a MAX30102 over I2C, and prints a line each second at 115200 baud:
//
//     t=12, HR=72.0, SPO2=97.1, R=0.516, status=OK
//
// `pulseox parity --tolerance` reads such a log. If MAYBE_SWAPPED stays on, the board is one of the
// clones that swap the LEDs: exchange red and ir in loop(). This is not a medical device.
#include <Wire.h>
#include <pulseox_settings.h>

const uint8_t kAddress = 0x57;

// The registers, and their values.
const uint8_t kWritePointer = 0x04;  // then the overflow counter and the read pointer
const uint8_t kFifoData = 0x07;
const uint8_t kFifoConfig = 0x08;
const uint8_t kMode = 0x09;
const uint8_t kSpo2Config = 0x0A;
const uint8_t kRedCurrent = 0x0C;
const uint8_t kInfraredCurrent = 0x0D;
const uint8_t kPartId = 0xFF;
const uint8_t kMax30102 = 0x15;
const uint8_t kReset = 0x40;
const uint8_t kSpo2Mode = 0x03;
const uint8_t k4096nA400Hz18Bits = 0x2F;
const uint8_t k7mA = 0x24;
const int kFifoDepth = 32;

// The chip samples at 400 Hz, and averages 2 to this power of them into each one in its FIFO.
constexpr int averagingFor(double rate) { return rate >= 400 ? 0 : 1 + averagingFor(2 * rate); }
const int kAveraging = averagingFor(PULSEOX_SAMPLE_RATE);
static_assert(PULSEOX_SAMPLE_RATE * (1 << kAveraging) == 400,
              "for this sketch, export with --fs 12.5, 25, 50, 100, 200 or 400");

// The library may need 16 kB of stack, and an ESP32 gives a sketch 8 kB unless it asks.
#ifdef SET_LOOP_TASK_STACK_SIZE
SET_LOOP_TASK_STACK_SIZE(24 * 1024);
#endif

pulseox_oximeter oximeter;

void halt(const char* cause) {
  for (;;) {
    Serial.println(cause);
    delay(1000);
  }
}

void writeRegister(uint8_t address, uint8_t value) {
  Wire.beginTransmission(kAddress);
  Wire.write(address);
  Wire.write(value);
  Wire.endTransmission();
}

bool readRegisters(uint8_t address, uint8_t* bytes, uint8_t count) {
  Wire.beginTransmission(kAddress);
  Wire.write(address);
  if (Wire.endTransmission(false) != 0 || Wire.requestFrom(kAddress, count) != count) return false;
  for (uint8_t i = 0; i < count; ++i) bytes[i] = Wire.read();
  return true;
}

int32_t lightIn(const uint8_t* bytes) {
  return (int32_t{bytes[0]} << 16 | bytes[1] << 8 | bytes[2]) & 0x3FFFF;
}

// A value that cannot be measured prints as "nan".
void printValue(const char* label, float value, int decimals) {
  Serial.print(label);
  Serial.print(value, decimals);
}

void push(int32_t red, int32_t ir) {
  pulseox_reading reading;
  if (!pulseox_push(&oximeter, red, ir, &reading)) return;
  printValue("t=", reading.time, 0);
  printValue(", HR=", reading.pulse_rate, 1);
  printValue(", SPO2=", reading.spo2, 1);
  printValue(", R=", reading.ratio, 3);
  Serial.print(", status=");
  Serial.print(pulseox_status_name(reading.status));
  for (uint32_t rest = reading.status & (reading.status - 1); rest != 0; rest &= rest - 1) {
    Serial.print("|");
    Serial.print(pulseox_status_name(rest));
  }
  Serial.println("");
}

void setup() {
  Serial.begin(115200);
  const pulseox_config config = pulseox_exported_config();
  pulseox_error error = pulseox_self_test(&oximeter);
  if (error == PULSEOX_OK) error = pulseox_init(&oximeter, &config);
  if (error != PULSEOX_OK) halt(pulseox_error_text(error));

  Wire.begin();
  Wire.setClock(400000);
  uint8_t part = 0;
  if (!readRegisters(kPartId, &part, 1) || part != kMax30102) {
    halt("No MAX30102 answers; check its power, SDA and SCL.");
  }
  writeRegister(kMode, kReset);
  delay(100);
  writeRegister(kFifoConfig, kAveraging << 5);
  writeRegister(kSpo2Config, k4096nA400Hz18Bits);
  writeRegister(kRedCurrent, k7mA);
  writeRegister(kInfraredCurrent, k7mA);
  writeRegister(kMode, kSpo2Mode);
}

void loop() {
  uint8_t pointers[3];
  if (!readRegisters(kWritePointer, pointers, sizeof pointers)) return;
  const int lost = pointers[1];
  const int waiting = lost > 0 ? kFifoDepth : (pointers[0] - pointers[2]) & (kFifoDepth - 1);
  for (int i = 0; i < waiting; ++i) {
    uint8_t bytes[6];
    if (!readRegisters(kFifoData, bytes, sizeof bytes)) break;
    const int32_t red = lightIn(bytes);
    const int32_t ir = lightIn(bytes + 3);
    push(red, ir);
  }
  // A full FIFO drops the newest samples. Marking them keeps the clock true.
  for (int i = 0; i < lost; ++i) push(PULSEOX_MISSING, PULSEOX_MISSING);
}
