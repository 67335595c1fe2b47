// A product in small: a timer's interrupt takes the samples, and the main loop prints the readings.
#include <stdio.h>

#include "board.h"
#include "pulseox_settings.h"

enum { kSeconds = 12, kSlots = 256 };  // without an FPU, one push can take QEMU over a second
// The simulated finger: a pulse of 75 bpm, with an R of 0.5.
enum { kLight = 100000, kBeatMilliseconds = 800, kRiseMilliseconds = 160 };

static pulseox_config config;
static pulseox_oximeter oximeter;
static pulseox_queue queue;
static pulseox_slot slots[kSlots];

// Your sensor's driver goes here.
static pulseox_sample read_sensor(void) {
  static int32_t count;
  const int32_t at = 1000 * count++ / (int32_t)config.sample_rate % kBeatMilliseconds;
  const int32_t blood = at < kRiseMilliseconds ? 4 * at : kBeatMilliseconds - at;
  return (pulseox_sample){.red = kLight - blood, .ir = kLight - 2 * blood};
}

static void on_timer(void) {
  const pulseox_sample sample = read_sensor();
  pulseox_enqueue(&queue, &sample);
}

int main(void) {
  config = pulseox_exported_config();
  pulseox_error error = pulseox_init(&oximeter, &config);
  if (error == PULSEOX_OK) error = pulseox_queue_init(&queue, slots, kSlots);
  if (error != PULSEOX_OK) {
    puts(pulseox_error_text(error));
    return 1;
  }
  board_start_timer((uint32_t)config.sample_rate, on_timer);
  pulseox_reading reading = {0};
  while (reading.time < kSeconds) {
    if (!pulseox_work(&oximeter, &queue, &reading)) continue;
    printf("%.0f s: SpO2 %.1f %%, %.0f bpm, %s\n", reading.time, reading.spo2, reading.pulse_rate,
           pulseox_status_name(reading.status));
  }
  board_stop_timer();
  return 0;
}
