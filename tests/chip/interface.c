// The promises of pulseox.h, from a C program. It prints each that fails.
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "pulseox.h"

#define CHECK(condition) ((condition) ? 0 : (++failures, printf("%d: %s\n", __LINE__, #condition)))

enum { kRate = 100 };

static int failures;
static pulseox_oximeter first;
static pulseox_oximeter second;

// Pushes a pulse of 75 bpm with an R of 0.5. Returns the number of readings.
static int feed(pulseox_oximeter* oximeter, int seconds, bool pleth, pulseox_reading* reading) {
  int readings = 0;
  for (int i = 0; i < seconds * kRate; ++i) {
    const int at = i % 80;
    const int32_t blood = at < 16 ? 64 * at : 16 * (80 - at);
    readings += pleth ? pulseox_push_pleth(oximeter, blood, reading)
                      : pulseox_push(oximeter, 100000 - blood / 2, 100000 - blood, reading);
  }
  return readings;
}

static pulseox_error error_of(pulseox_config config) { return pulseox_init(&first, &config); }

static pulseox_error error_of_curve(int kind, int count, const double* values, double highest) {
  pulseox_config config = pulseox_default_config(kRate);
  config.curve = (pulseox_curve){kind, count, values, 0, highest};
  return error_of(config);
}

static void check_errors(void) {
  pulseox_config config = pulseox_default_config(kRate);
  pulseox_reading reading;
  pulseox_beat beat;
  CHECK(feed(&first, 2, false, &reading) == 0);
  CHECK(pulseox_init(NULL, &config) == PULSEOX_NULL_ARGUMENT);
  CHECK(pulseox_init(&first, NULL) == PULSEOX_NULL_ARGUMENT);
  CHECK(pulseox_self_test(NULL) == PULSEOX_NULL_ARGUMENT);
  CHECK(!pulseox_push(NULL, 1, 1, &reading) && !pulseox_next_beat(NULL, &beat));
  pulseox_push_accel(NULL, 0, 0, 1);
  pulseox_reset(NULL);

  const double rates[] = {0, -100, 7.99, 20000.5, NAN, INFINITY};
  for (size_t i = 0; i < sizeof rates / sizeof rates[0]; ++i) {
    CHECK(error_of(pulseox_default_config(rates[i])) == PULSEOX_BAD_SAMPLE_RATE);
  }
  const float times[] = {-1, 31, NAN};
  for (size_t i = 0; i < sizeof times / sizeof times[0]; ++i) {
    config.hold = times[i];
    CHECK(error_of(config) == PULSEOX_BAD_HOLD);
    config.hold = 0;
    config.averaging = times[i];
    CHECK(error_of(config) == PULSEOX_BAD_AVERAGING);
  }
  config.averaging = 1;
  CHECK(error_of(config) == PULSEOX_BAD_AVERAGING);

  static const double values[] = {2, 1, 90, 80, 70, NAN};
  CHECK(error_of_curve(PULSEOX_POLYNOMIAL, 0, values, 2) == PULSEOX_BAD_CURVE);
  CHECK(error_of_curve(PULSEOX_POLYNOMIAL, 2, NULL, 2) == PULSEOX_BAD_CURVE);
  CHECK(error_of_curve(PULSEOX_POLYNOMIAL, 6, values, 2) == PULSEOX_BAD_CURVE);
  CHECK(error_of_curve(PULSEOX_POLYNOMIAL, 2, values, 0) == PULSEOX_BAD_CURVE);
  CHECK(error_of_curve(PULSEOX_BEER_LAMBERT, 4, values, 2) == PULSEOX_BAD_CURVE);
  CHECK(error_of_curve(PULSEOX_STEPS, 2, values, 2) == PULSEOX_BAD_CURVE);
  CHECK(error_of_curve(PULSEOX_STEPS, 5, values, 2) == PULSEOX_BAD_CURVE);
  CHECK(error_of_curve(PULSEOX_STEPS, 3, values, 2) == PULSEOX_OK);
  CHECK(error_of_curve(3, 2, values, 2) == PULSEOX_BAD_CURVE);

  // The error has ended the oximeter that worked, and a reset does not revive it.
  pulseox_reset(&first);
  CHECK(feed(&first, 2, false, &reading) == 0 && !pulseox_next_beat(&first, &beat));
  CHECK(strstr(pulseox_error_text(PULSEOX_BAD_SAMPLE_RATE), "8 to 20000 Hz") != NULL);
}

static bool same(const pulseox_reading* a, const pulseox_reading* b) {
  return a->time == b->time && a->spo2 == b->spo2 && a->pulse_rate == b->pulse_rate &&
         a->quality == b->quality && a->status == b->status;
}

static void check_stream(void) {
  pulseox_reading fresh;
  pulseox_reading one;
  pulseox_reading other;
  pulseox_beat beat;
  memset(&first, 0xA5, sizeof first);
  CHECK(error_of(pulseox_default_config(kRate)) == PULSEOX_OK);
  CHECK(feed(&first, 20, false, &fresh) == 20 && fresh.time == 20 && fresh.status == 0);
  CHECK(fabsf(fresh.spo2 - 97.5F) < 0.5F && fabsf(fresh.pulse_rate - 75) < 0.5F);
  CHECK(!pulseox_next_beat(&first, NULL));
  int beats = 0;
  while (pulseox_next_beat(&first, &beat)) ++beats;
  CHECK(beats > 10 && fabs(beat.interval - 0.8) < 0.01 && beat.time > 18 && beat.time < 20);

  // A copy goes on by itself.
  memcpy(&second, &first, sizeof first);
  CHECK(feed(&first, 4, false, NULL) == 4 && feed(&first, 4, false, &one) == 4);
  memset(&first, 0, sizeof first);
  CHECK(feed(&second, 8, false, &other) == 8 && same(&one, &other));

  pulseox_push_accel(&second, 0, 0, 1);
  pulseox_reset(&second);
  CHECK(!pulseox_next_beat(&second, &beat));
  CHECK(feed(&second, 20, false, &other) == 20 && same(&fresh, &other));
  CHECK(feed(&second, 12, true, &other) == 12 && other.time == 12);
  CHECK(isnan(other.spo2) && fabsf(other.pulse_rate - 75) < 0.5F);
  CHECK(feed(&second, 20, false, &other) == 20 && same(&fresh, &other));
  for (int i = 0; i < kRate; ++i) pulseox_push(&second, PULSEOX_MISSING, 1, &other);
  CHECK(other.time == 21 && (other.status & PULSEOX_MISSING_SAMPLES) != 0);
}

static void check_helpers(void) {
  pulseox_queue queue;
  pulseox_slot slots[2];
  pulseox_reading reading;
  const pulseox_sample sample = {.ir = 5, .is_pleth = true};
  CHECK(pulseox_queue_init(NULL, slots, 2) == PULSEOX_NULL_ARGUMENT);
  CHECK(pulseox_queue_init(&queue, slots, 0) == PULSEOX_NULL_ARGUMENT);
  CHECK(!pulseox_enqueue(&queue, &sample) && !pulseox_work(&first, &queue, &reading));
  CHECK(pulseox_queue_init(&queue, slots, 2) == PULSEOX_OK);
  CHECK(!pulseox_enqueue(&queue, NULL) && !pulseox_work(&first, NULL, &reading));

  // The main loop is three seconds late. They come as readings, and the clock stays true.
  CHECK(error_of(pulseox_default_config(kRate)) == PULSEOX_OK);
  int stored = 0;
  for (int i = 0; i < 3 * kRate; ++i) stored += pulseox_enqueue(&queue, &sample);
  CHECK(stored == 2 && !pulseox_work(&first, &queue, &reading));
  CHECK(pulseox_enqueue(&queue, &sample));
  int readings = 0;
  while (pulseox_work(&first, &queue, &reading)) ++readings;
  CHECK(readings == 3 && reading.time == 3 && (reading.status & PULSEOX_MISSING_SAMPLES) != 0);

  pulseox_display display;
  CHECK(pulseox_display_init(NULL, kRate, false) == PULSEOX_NULL_ARGUMENT);
  CHECK(pulseox_display_init(&display, NAN, false) == PULSEOX_BAD_SAMPLE_RATE);
  CHECK(isnan(pulseox_display_push(&display, 1, NULL).wave));
  CHECK(isnan(pulseox_display_push(NULL, 1, NULL).wave));
  CHECK(pulseox_advise_leds(NULL, 100).ir == PULSEOX_KEEP);
  CHECK(pulseox_advise_leds(&first, 0).ir == PULSEOX_KEEP);
}

int main(void) {
  check_helpers();
  memset(&first, 0, sizeof first);
  check_errors();
  check_stream();
  CHECK(pulseox_self_test(&first) == PULSEOX_OK);
  fesetround(FE_TOWARDZERO);
  CHECK(pulseox_self_test(&first) == PULSEOX_BAD_ARITHMETIC);
  if (failures > 0) return 1;
  printf("%s %s", pulseox_version(), pulseox_status_name(0));
  for (int bit = 0; bit < 32; ++bit) printf(" %s", pulseox_status_name(UINT32_MAX << bit));
  return 0;
}
