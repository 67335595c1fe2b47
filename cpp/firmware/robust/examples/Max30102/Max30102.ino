// Reads a MAX30102 over I2C, and prints a line each second at 115200 baud:
//
//     t=12, HR=72.0, SPO2=97.1, R=0.516, status=OK
//
// It sets the LEDs' currents to suit the finger, and blinks at each beat if the board has a lamp.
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
const int kLeastCurrent = 0x02;  // 0.4 mA
const int kMostCurrent = 0x7F;   // 25 mA; more warms the finger
const int kFifoDepth = 32;
const int kMostOverflows = 31;  // the chip's counter stops here
const int32_t kFullScale = 0x3FFFF;
const unsigned long kBlinkMilliseconds = 60;

// The chip samples at 400 Hz, and averages 2 to this power of them into each one in its FIFO.
constexpr int averagingFor(double rate) { return rate >= 400 ? 0 : 1 + averagingFor(2 * rate); }
const int kAveraging = averagingFor(PULSEOX_SAMPLE_RATE);
static_assert(PULSEOX_SAMPLE_RATE * (1 << kAveraging) == 400,
              "for this sketch, export with --fs 12.5, 25, 50, 100, 200 or 400");

// The self-test shows that the compiler's flags leave the arithmetic alone. Without an FPU it takes
// many seconds, so on such a board define SELF_TEST as 1 for one run, and again if the flags change.
#ifndef SELF_TEST
#if defined(__ARM_FP) || defined(__riscv_flen) || defined(CONFIG_IDF_TARGET_ESP32) || \
    defined(CONFIG_IDF_TARGET_ESP32S3)
#define SELF_TEST 1
#else
#define SELF_TEST 0
#endif
#endif

pulseox_oximeter oximeter;
pulseox_display display;
pulseox_reading reading;
uint8_t redCurrent = k7mA;
uint8_t infraredCurrent = k7mA;
unsigned long lastPoll = 0;  // ms
unsigned long lastBeat = 0;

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
  return (int32_t{bytes[0]} << 16 | bytes[1] << 8 | bytes[2]) & kFullScale;
}

// A value that cannot be measured prints as "nan".
void printValue(const char* label, float value, int decimals) {
  Serial.print(label);
  Serial.print(value, decimals);
}

void printReading() {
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

void followAdvice(int8_t change, uint8_t address, uint8_t& current) {
  if (change == PULSEOX_KEEP) return;
  const int wanted = change == PULSEOX_RAISE ? 2 * current : current / 2;
  current = constrain(wanted, kLeastCurrent, kMostCurrent);
  writeRegister(address, current);
}

void push(int32_t red, int32_t ir) {
  // A screen would draw the point's `wave`.
  const pulseox_point point = pulseox_display_push(&display, ir, &reading);
  if (point.beat) lastBeat = millis();

  if (!pulseox_push(&oximeter, red, ir, &reading)) return;
  const pulseox_led_advice advice = pulseox_advise_leds(&oximeter, kFullScale);
  followAdvice(advice.red, kRedCurrent, redCurrent);
  followAdvice(advice.ir, kInfraredCurrent, infraredCurrent);
  printReading();
}

// The chip counts a short loss. Of a long one it knows only that it was long, so the clock says.
long samplesLost(int overflows, unsigned long milliseconds) {
  if (overflows < kMostOverflows) return overflows;
  const long byClock = static_cast<long>(milliseconds * PULSEOX_SAMPLE_RATE / 1000 + 0.5) - kFifoDepth;
  return byClock > overflows ? byClock : overflows;
}

void setup() {
  Serial.begin(115200);
  const pulseox_config config = pulseox_exported_config();
  pulseox_error error = SELF_TEST ? pulseox_self_test(&oximeter) : PULSEOX_OK;
  if (error == PULSEOX_OK) error = pulseox_init(&oximeter, &config);
  if (error == PULSEOX_OK) error = pulseox_display_init(&display, PULSEOX_SAMPLE_RATE, false);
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
  writeRegister(kRedCurrent, redCurrent);
  writeRegister(kInfraredCurrent, infraredCurrent);
  writeRegister(kMode, kSpo2Mode);
  lastPoll = millis();
#ifdef LED_BUILTIN
  pinMode(LED_BUILTIN, OUTPUT);
#endif
}

void loop() {
  uint8_t pointers[3];
  if (!readRegisters(kWritePointer, pointers, sizeof pointers)) return;
  const unsigned long now = millis();
  const long lost = samplesLost(pointers[1], now - lastPoll);
  lastPoll = now;

  // The FIFO is emptied first, so that it has all its room during a second's work.
  const int waiting = lost > 0 ? kFifoDepth : (pointers[0] - pointers[2]) & (kFifoDepth - 1);
  uint8_t bytes[kFifoDepth][6];
  int count = 0;
  while (count < waiting && readRegisters(kFifoData, bytes[count], sizeof bytes[0])) ++count;
  for (int i = 0; i < count; ++i) {
    const int32_t red = lightIn(bytes[i]);
    const int32_t ir = lightIn(bytes[i] + 3);
    push(red, ir);
  }
  // A full FIFO drops the newest samples. Marking them keeps the clock true.
  for (long i = 0; i < lost; ++i) push(PULSEOX_MISSING, PULSEOX_MISSING);
#ifdef LED_BUILTIN
  digitalWrite(LED_BUILTIN, millis() - lastBeat < kBlinkMilliseconds ? HIGH : LOW);
#endif
}
