/// @file
/// The C interface to pulseox's default method: light samples in, a reading each second out.
///
/// The caller owns all memory. Nothing is allocated or locked, and there is no global state, so
/// each oximeter may run on a thread of its own. It is not a medical device.
#ifndef PULSEOX_H
#define PULSEOX_H

// This header is C99, which has none of what these checks ask for.
// NOLINTBEGIN(modernize-*,performance-enum-size)
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// The version of this header. pulseox_version() gives that of the compiled library.
#define PULSEOX_VERSION "0.2.0"

/// 1 in a library from `pulseox export --lean`, which has no accelerometer, green or breathing.
#define PULSEOX_LEAN 0

/// The most stack that any call takes on a Cortex-M4F, with GCC's -Os, in bytes.
#define PULSEOX_STACK_BYTES 4000

/// The size of a pulseox_oximeter in a lean build, and in this one.
#define PULSEOX_LEAN_STATE_BYTES 18008
#define PULSEOX_STATE_BYTES (PULSEOX_LEAN ? PULSEOX_LEAN_STATE_BYTES : 25864)

// Other names keep a program from linking with a library whose structs have other sizes.
#if PULSEOX_LEAN
#define pulseox_init pulseox_lean_init
#define pulseox_push pulseox_lean_push
#define pulseox_push_pleth pulseox_lean_push_pleth
#define pulseox_self_test pulseox_lean_self_test
#define pulseox_enqueue pulseox_lean_enqueue
#define pulseox_work pulseox_lean_work
#endif

/// Push this in place of a light sample that was lost, so that the clock stays true.
#define PULSEOX_MISSING INT32_MIN

/// What setting up, and pulseox_self_test(), return. pulseox_error_text() explains each.
typedef enum pulseox_error {
  PULSEOX_OK = 0,               ///< All is well.
  PULSEOX_NULL_ARGUMENT = 1,    ///< A pointer was null, or an array empty.
  PULSEOX_BAD_SAMPLE_RATE = 2,  ///< The sample rate is not 8 to 20,000 Hz.
  PULSEOX_BAD_HOLD = 3,         ///< The hold is not 0 to 30 s.
  PULSEOX_BAD_AVERAGING = 4,    ///< The averaging is neither 0 nor 2 to 16 s.
  PULSEOX_BAD_CURVE = 5,        ///< The curve's numbers do not fit its kind.
  PULSEOX_BAD_ARITHMETIC = 6    ///< This build does not round as the reference does.
} pulseox_error;

/// The flags in a reading's status. A plain good reading has none.
enum pulseox_status {
  PULSEOX_WARMING_UP = 1 << 0,       ///< Too little signal so far.
  PULSEOX_NO_FINGER = 1 << 1,        ///< The light is dark or does not change.
  PULSEOX_NO_PULSE = 1 << 2,         ///< There is light, but no pulse to be sure of.
  PULSEOX_LOW_PERFUSION = 1 << 3,    ///< The pulse is weak.
  PULSEOX_CLIPPING = 1 << 4,         ///< The signal rests against a ceiling or a floor.
  PULSEOX_MOVEMENT = 1 << 5,         ///< Movement, or a step in the light level.
  PULSEOX_MISSING_SAMPLES = 1 << 6,  ///< Some samples were missing.
  PULSEOX_HELD = 1 << 7,             ///< A value is the last good one; see `age`.
  PULSEOX_IRREGULAR = 1 << 8,        ///< The rhythm is irregular. This is no diagnosis.
  PULSEOX_CLAMPED = 1 << 9,          ///< The curve gave an SpO2 beyond 0 to 100 %.
  PULSEOX_OUT_OF_RANGE = 1 << 10,    ///< R is outside the curve's range, so there is no SpO2.
  PULSEOX_MAYBE_SWAPPED = 1 << 11,   ///< R has stayed so high that the colours may be swapped.
  PULSEOX_SAME_CHANNELS = 1 << 12,   ///< Red and infrared are the same samples.
  PULSEOX_NO_RED = 1 << 13,          ///< Infrared has a pulse, but red is dead.
  PULSEOX_NO_INFRARED = 1 << 14,     ///< Red has a pulse, but infrared is dead.
  PULSEOX_NO_DC = 1L << 15,          ///< The light's steady level has been filtered out.
  PULSEOX_OFFSET_STEP = 1L << 16     ///< A level has stepped without its pulse, so R is wrong.
};

/// How a curve's parameters turn R into SpO2.
typedef enum pulseox_curve_kind {
  PULSEOX_POLYNOMIAL = 0,    ///< Coefficients, the highest power first.
  PULSEOX_BEER_LAMBERT = 1,  ///< HbO2 red, Hb red, HbO2 infrared, Hb infrared, the path factor.
  PULSEOX_STEPS = 2          ///< n rising thresholds, and then n + 1 values.
} pulseox_curve_kind;

/// A calibration curve. `pulseox export --curve` writes one from a calibration file.
///
/// It is evaluated once a second in double precision, as Python evaluates it.
typedef struct pulseox_curve {
  int kind;                  ///< A pulseox_curve_kind.
  int count;                 ///< The number of parameters.
  const double* parameters;  ///< Not copied: they must outlive the oximeter.
  double lowest_ratio;       ///< The curve holds from this R...
  double highest_ratio;      ///< ...up to this one.
} pulseox_curve;

/// The settings. Start from pulseox_default_config(), so that later fields get their defaults.
typedef struct pulseox_config {
  double sample_rate;   ///< Hz, from 8 to 20,000.
  float hold;           ///< The longest that a last good value is shown, 0 to 30 s.
  float averaging;      ///< The time behind SpO2 and the rate, 2 to 16 s; 0 lets it adapt.
  pulseox_curve curve;  ///< By default 110 - 25 R, which is no device's own.
} pulseox_config;

/// One second's result. A value that cannot be measured is NaN, and `status` says why.
typedef struct pulseox_reading {
  double time;             ///< Whole seconds since the first sample.
  float spo2;              ///< Oxygen saturation, %.
  float ratio;             ///< The ratio of ratios, R.
  float pulse_rate;        ///< Beats a minute.
  float respiration_rate;  ///< Breaths a minute.
  float perfusion_index;   ///< The infrared pulse's height over its level, %.
  float quality;           ///< How likely the reading is to be right, from 0 to 1.
  float age;               ///< Seconds for which a value has been held; 0 if it is new.
  uint32_t status;         ///< pulseox_status flags.
} pulseox_reading;

/// One heartbeat.
typedef struct pulseox_beat {
  double time;      ///< The middle of its upstroke, in seconds since the first sample.
  double interval;  ///< Seconds since the beat before; NaN across a bad stretch.
  float match;      ///< Its correlation with the average beat, from -1 to 1.
} pulseox_beat;

/// All the state of one oximeter. Its contents are private; `memcpy` may copy it.
typedef struct pulseox_oximeter {
  union {
    uint64_t alignment;
    unsigned char bytes[PULSEOX_STATE_BYTES];
  } storage;  ///< Private.
} pulseox_oximeter;

/// The default settings for samples that come at `sample_rate` Hz.
pulseox_config pulseox_default_config(double sample_rate);

/// Makes `oximeter` ready for its first sample. After an error it gives no readings.
pulseox_error pulseox_init(pulseox_oximeter* oximeter, const pulseox_config* config);

/// Forgets all samples and the acceleration, and starts the clock again. The settings stay.
void pulseox_reset(pulseox_oximeter* oximeter);

/// Takes one pair of raw light levels, DC included.
///
/// Once for each second of samples it does its work, fills `reading` and returns true.
/// `reading` may be null.
bool pulseox_push(pulseox_oximeter* oximeter, int32_t red, int32_t ir, pulseox_reading* reading);

/// As pulseox_push(), for one channel with its pulses upward. There is no SpO2.
///
/// Changing between one channel and two forgets all samples and starts the clock again.
bool pulseox_push_pleth(pulseox_oximeter* oximeter, int32_t pleth, pulseox_reading* reading);

#if !PULSEOX_LEAN
/// As pulseox_push(), with the raw level of a green channel too.
///
/// The pulse survives movement better in green, so while that is sound it guides the beats and the
/// rate. SpO2 still comes from red and infrared. A stream may change between the two calls.
bool pulseox_push_with_green(pulseox_oximeter* oximeter, int32_t red, int32_t ir, int32_t green,
                             pulseox_reading* reading);

/// Gives the acceleration, in g, that goes with the light samples from the next push on.
///
/// It holds until the next call, so the accelerometer may be slower than the light; 25 Hz is
/// enough.
void pulseox_push_accel(pulseox_oximeter* oximeter, float x, float y, float z);
#endif

/// Fills `beat` with the oldest beat that has not been fetched, or returns false if there is none.
///
/// Beats become ready with a reading. Fetch them all before the next one, or they may be lost.
bool pulseox_next_beat(pulseox_oximeter* oximeter, pulseox_beat* beat);

/// The name of the lowest flag in `status`, such as "NO_FINGER"; "OK" if there is none.
///
/// `status &= status - 1` clears that flag, for the next one's name.
const char* pulseox_status_name(uint32_t status);

/// A sentence that gives an error's cause and its fix.
const char* pulseox_error_text(pulseox_error error);

/// The library's version, such as "0.2.0".
const char* pulseox_version(void);

/// Runs a built-in signal through `scratch`, and checks every bit of the readings.
///
/// It fails if the compiler's flags or the processor's mode change the arithmetic. It takes as
/// long as 40 s of samples do. Call pulseox_init() on `scratch` afterwards to use it.
pulseox_error pulseox_self_test(pulseox_oximeter* scratch);

// ---- Taking samples in an interrupt

/// All that the sensors gave at one moment. What is left at zero is not there.
typedef struct pulseox_sample {
  int32_t red;  ///< Raw light, or PULSEOX_MISSING.
  int32_t ir;   ///< Likewise; or the one channel.
#if !PULSEOX_LEAN
  int32_t green;   ///< Likewise.
  float x;         ///< The acceleration, in g...
  float y;         ///< ...on each...
  float z;         ///< ...axis.
  bool has_green;  ///< `green` is given.
  bool has_accel;  ///< `x`, `y` and `z` are given. Otherwise the last ones hold.
#endif
  bool is_pleth;  ///< `ir` is the only channel, and has its pulses upward.
} pulseox_sample;

/// Room for one sample in a queue. Its contents are private.
typedef struct pulseox_slot {
  pulseox_sample sample;  ///< Private.
  uint32_t lost_before;   ///< Private.
} pulseox_slot;

/// Carries samples from one interrupt or thread to one other. Its contents are private.
typedef struct pulseox_queue {
  pulseox_slot* slots;  ///< Private.
  uint32_t size;        ///< Private.
  uint32_t in;          ///< Private.
  uint32_t out;         ///< Private.
  uint32_t lost;        ///< Private.
} pulseox_queue;

/// Makes `queue` empty, with room for `count` samples in `slots`. Call it before either side runs.
pulseox_error pulseox_queue_init(pulseox_queue* queue, pulseox_slot* slots, uint16_t count);

/// Only stores a sample. It has no loop and no float arithmetic, and may interrupt pulseox_work().
///
/// If the queue is full, it returns false. The sample is then counted and becomes a missing one, so
/// the clock stays true, and a reading says PULSEOX_MISSING_SAMPLES.
bool pulseox_enqueue(pulseox_queue* queue, const pulseox_sample* sample);

/// Pushes the queue's samples into `oximeter`, until one ends a second or there are no more.
///
/// It fills `reading` and returns true as pulseox_push() does, with the same bits. Call it from the
/// main loop until it returns false, and fetch the beats after each reading.
bool pulseox_work(pulseox_oximeter* oximeter, pulseox_queue* queue, pulseox_reading* reading);

// ---- A waveform to draw, and a beat to beep on

/// The state of one channel's display. Its contents are private; `memcpy` may copy it.
typedef struct pulseox_display {
  float storage[24];  ///< Private.
} pulseox_display;

/// What one sample adds to a display.
typedef struct pulseox_point {
  float wave;  ///< The pulse, upward, from 0.4 to 8 Hz, in counts; NaN for a missing sample.
  bool beat;   ///< A beat is rising now. A few such beats are not borne out later.
} pulseox_point;

/// Makes `display` ready for samples at `sample_rate` Hz.
///
/// `upward` is false for raw light, which falls as the pulse rises, and true for a pleth.
pulseox_error pulseox_display_init(pulseox_display* display, double sample_rate, bool upward);

/// Takes the next sample of one channel: green if there is any, or else infrared.
///
/// `last` is the newest reading, or null. There are beats only while it has a pulse rate and no
/// movement. The call is short, and may run in an interrupt, even while `last` is being written.
pulseox_point pulseox_display_push(pulseox_display* display, int32_t sample,
                                   const pulseox_reading* last);

// ---- The LEDs' currents

/// What to do with an LED's current.
enum pulseox_led_change {
  PULSEOX_LOWER = -1,  ///< Divide it by 1.2 to 2.
  PULSEOX_KEEP = 0,    ///< Leave it.
  PULSEOX_RAISE = 1    ///< Multiply it by 1.2 to 2, as far as the LED and the battery allow.
};

/// A pulseox_led_change for each LED.
typedef struct pulseox_led_advice {
  int8_t red;    ///< For the red LED.
  int8_t ir;     ///< For the infrared one.
  int8_t green;  ///< For the green one; PULSEOX_KEEP without it.
} pulseox_led_advice;

/// Advises on the LEDs, for a converter whose largest sample is `full_scale`.
///
/// Ask once after each reading, and follow it at once. With one channel it is always PULSEOX_KEEP.
pulseox_led_advice pulseox_advise_leds(const pulseox_oximeter* oximeter, int32_t full_scale);

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*,performance-enum-size)
#endif
