// On a Cortex-M, a timer's interrupt queues the samples while the main loop works on them.
//
// For a roomy queue and a cramped one, it prints: the readings, those that differ from plain
// pushes, the samples refused, and the interrupts that came during the work. Then the most
// instructions in pulseox_enqueue() and in pulseox_display_push().
#include <stdio.h>
#include <string.h>

#include "board.h"
#include "pulseox.h"

enum { kRate = 100, kSeconds = 30, kSamples = kRate * kSeconds + 1, kMostSlots = 64 };
enum { kTimerHertz = 391 };  // a sample in each 20,000 instructions

static pulseox_oximeter oximeter;
static pulseox_queue queue;
static pulseox_slot slots[kMostSlots];
static pulseox_display display;
static pulseox_reading queued[kSeconds];
static bool refused[kSamples];
static volatile int taken;
static volatile int refusals;
static volatile int interruptions;
static volatile bool working;
static uint32_t worst_enqueue;
static uint32_t worst_display;

// A pulse of 75 bpm, which is shaken from halfway on.
static pulseox_sample sample_at(int i) {
  const int32_t blood = i % 80 < 16 ? 64 * (i % 80) : 16 * (80 - i % 80);
  const int32_t shake = i < kSamples / 2 ? 0 : 40 * (i % 54 < 27 ? i % 54 : 54 - i % 54);
  return (pulseox_sample){.red = 100000 - blood / 2 + shake,
                          .ir = 100000 - blood + shake,
                          .green = 100000 - 3 * blood + shake,
                          .x = (float)shake / 2048,
                          .z = 1,
                          .has_green = true,
                          .has_accel = true};
}

static void note(uint32_t* worst) {
  const uint32_t work = board_instructions();
  if (work > *worst) *worst = work;
}

static void tick(void) {
  if (taken == kSamples) return;
  const pulseox_sample sample = sample_at(taken);
  board_instructions();
  const bool stored = pulseox_enqueue(&queue, &sample);
  note(&worst_enqueue);
  pulseox_display_push(&display, sample.green, &queued[kSeconds / 3]);
  note(&worst_display);
  // The last sample is offered until it fits, since a loss shows only in the sample after it.
  if (taken == kSamples - 1 && !stored) return;
  refused[taken++] = !stored;
  refusals += !stored;
  interruptions += working;
}

static void start(void) {
  const pulseox_config config = pulseox_default_config(kRate);
  pulseox_init(&oximeter, &config);
}

static int run_queued(uint16_t size) {
  start();
  pulseox_queue_init(&queue, slots, size);
  refusals = 0;
  interruptions = 0;
  taken = 0;
  board_start_timer(kTimerHertz, tick);
  int count = 0;
  while (count < kSeconds) {
    const int before = interruptions;
    working = true;
    const bool ready = pulseox_work(&oximeter, &queue, &queued[count]);
    working = false;
    // Only those count that fell in a second's work.
    if (!ready) interruptions = before;
    count += ready;
  }
  board_stop_timer();
  return count;
}

static int count_differences(void) {
  start();
  int count = 0;
  int differences = 0;
  for (int i = 0; count < kSeconds; ++i) {
    pulseox_sample sample = sample_at(i);
    if (refused[i]) sample.red = sample.ir = sample.green = PULSEOX_MISSING;
    if (!refused[i]) pulseox_push_accel(&oximeter, sample.x, sample.y, sample.z);
    pulseox_reading reading;
    if (!pulseox_push_with_green(&oximeter, sample.red, sample.ir, sample.green, &reading))
      continue;
    differences += memcmp(&reading, &queued[count++], sizeof reading) != 0;
  }
  return differences;
}

int main(void) {
  pulseox_display_init(&display, kRate, false);
  for (uint16_t size = kMostSlots; size > 1; size /= 8) {
    const int readings = run_queued(size);
    printf("%d %d %d %d\n", readings, count_differences(), refusals, interruptions);
  }
  printf("%lu %lu\n", (unsigned long)worst_enqueue, (unsigned long)worst_display);
  return 0;
}
