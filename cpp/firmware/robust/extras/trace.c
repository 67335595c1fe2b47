// Runs input.bin through the library, and writes each reading and beat to trace.bin, which
// `pulseox parity` checks. Both files are little-endian, as the processor must be.
#include <stdio.h>
#include <string.h>

#include "board.h"
#include "pulseox_settings.h"

enum { kTraceVersion = 1, kReleaseBytes = 15, kAxes = 3, kMostChannels = 3 };
enum { kTarget = PULSEOX_LEAN ? 4 : 3 };

static pulseox_oximeter oximeter;

// The instructions spent in the library.
static uint64_t all_work;
static uint32_t worst_push;

static int fail(const char* cause) {
  fprintf(stderr, "%s\n", cause);
  return 1;
}

static void write_header(FILE* trace, pulseox_error self_test) {
  const uint16_t settings = PULSEOX_SETTINGS_ID;
  const uint8_t start[] = {0x89, 'P', kTraceVersion, kTarget};
  char release[kReleaseBytes] = {0};
  strncpy(release, pulseox_version(), sizeof release - 1);
  fwrite(start, sizeof start, 1, trace);
  fwrite(&settings, sizeof settings, 1, trace);
  fputc((int)self_test, trace);
  fwrite(release, sizeof release, 1, trace);
}

// A pleth; or red and infrared; or those and green. `accel` may be null. A lean build leaves out
// what it does not measure.
static bool push_all(const int32_t* light, int channels, const float* accel,
                     pulseox_reading* reading) {
#if PULSEOX_LEAN
  (void)accel;
#else
  if (accel != NULL) pulseox_push_accel(&oximeter, accel[0], accel[1], accel[2]);
  if (channels == 3)
    return pulseox_push_with_green(&oximeter, light[0], light[1], light[2], reading);
#endif
  if (channels == 1) return pulseox_push_pleth(&oximeter, light[0], reading);
  return pulseox_push(&oximeter, light[0], light[1], reading);
}

// Returns whether that ended a second.
static bool push(const int32_t* light, int channels, const float* accel, pulseox_reading* reading) {
  board_instructions();
  const bool ready = push_all(light, channels, accel, reading);
  const uint32_t work = board_instructions();
  all_work += work;
  if (work > worst_push) worst_push = work;
  return ready;
}

static void write_second(FILE* trace, const pulseox_reading* reading) {
  fputc('R', trace);
  fwrite(reading, sizeof *reading, 1, trace);
  for (;;) {
    pulseox_beat beat;
    board_instructions();
    const bool found = pulseox_next_beat(&oximeter, &beat);
    all_work += board_instructions();
    if (!found) return;
    fputc('B', trace);
    fwrite(&beat.time, sizeof beat.time, 1, trace);
    fwrite(&beat.interval, sizeof beat.interval, 1, trace);
    fwrite(&beat.match, sizeof beat.match, 1, trace);
  }
}

int main(void) {
  // 'P', 'I', the number of light channels, and the number of the accelerometer's axes.
  uint8_t layout[4];
  FILE* input = fopen("input.bin", "rb");
  if (input == NULL || fread(layout, sizeof layout, 1, input) != 1 ||
      memcmp(layout, "PI", 2) != 0 || layout[2] < 1 || layout[2] > kMostChannels) {
    return fail("Write input.bin with `pulseox parity RECORDING --target robust --write-input`.");
  }
  const int channels = layout[2];
  const bool has_accel = layout[3] != 0;

  FILE* trace = fopen("trace.bin", "wb");
  if (trace == NULL) return fail("trace.bin cannot be written.");
  write_header(trace, pulseox_self_test(&oximeter));
  const pulseox_config config = pulseox_exported_config();
  const pulseox_error error = pulseox_init(&oximeter, &config);
  if (error != PULSEOX_OK) return fail(pulseox_error_text(error));

  unsigned long seconds = 0;
  int32_t light[kMostChannels];
  float accel[kAxes];
  while (fread(light, sizeof light[0] * (size_t)channels, 1, input) == 1 &&
         (!has_accel || fread(accel, sizeof accel, 1, input) == 1)) {
    pulseox_reading reading;
    if (!push(light, channels, has_accel ? accel : NULL, &reading)) continue;
    write_second(trace, &reading);
    ++seconds;
  }
  fclose(input);
  if (fclose(trace) != 0) return fail("trace.bin cannot be written.");

  printf("%lu readings", seconds);
  if (all_work > 0 && seconds > 0) {
    printf(", %lu instructions a second, %lu in the worst push",
           (unsigned long)(all_work / seconds), (unsigned long)worst_push);
  }
  puts("");
  return 0;
}
