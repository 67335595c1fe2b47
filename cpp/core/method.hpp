#pragma once

#include "averager.hpp"
#include "beat_ratio.hpp"
#include "breathing.hpp"
#include "front_end.hpp"
#include "movement_watch.hpp"
#include "polarity.hpp"
#include "reporter.hpp"
#include "separation.hpp"

namespace pulseox::core {

struct Settings {
  double sample_rate = 0;  // Hz
  float hold = 0;          // seconds
  float averaging = 0;     // seconds, or 0 to adapt
  bool two_colours = true;
};

// The default method, from a second of frames to a reading. It only passes each stage's results on
// to the next:
//
//   front end ─ trace ─┬─ upstrokes ─ train ─ log ─┬─ beats' rate ─┬─ judge ─ reporter
//                      │                           └─ beats' R     │
//                      └─ spectra ─┬─ line's rate ─────────────────┘
//                                  └─ R by separation
//
// The lower branch is the costly one, and runs only while the upper one is in doubt.
class Method {
 public:
  Method() = default;
  explicit Method(const Settings& settings);

  Accelerometer& accelerometer() { return accelerometer_; }

  // Takes the frames that end with sample number `samples`. The reading has no time or SpO2 yet.
  pulseox_reading read(const RawFrames& frames, int64_t samples);

  // The next beat that is sure and has not been fetched.
  bool next_beat(pulseox_beat& beat);

  const FrameRate& rate() const { return rate_; }
  const BeatLog& log() const { return log_; }

 private:
  Findings take_in(const RawFrames& frames, int64_t samples);
  BeatRate follow_beats(int frames);
  void measure(const BeatRate& beats, Findings& found);
  Line follow_line(const Spectra& spectra, const BeatRate& beats, bool felt);
  void ask_spectra(const BeatRate& beats, Disturbance disturbance, Findings& found);
  bool still_beating(const Line& line) const;
  void measure_at_rest(const BeatRate& beats, Findings& found);
  bool restless() const;
  void hand_on_beats(const BeatRate& beats, const Verdict& verdict);
  float follow_breathing();
  void forget_pulse();

  Settings settings_;
  FrameRate rate_;
  FrontEnd front_end_;
  Trace trace_;
  Colours colours_;
  Polarity polarity_;
  Upstrokes upstrokes_;
  BeatTrain train_;
  BeatLog log_;
  Breathing breathing_;
  MovementWatch watch_;
  SpectrumStage spectra_;
  Accelerometer accelerometer_;
  RateTracker tracker_;
  Separation separation_;
  Averager averager_;
  Reporter reporter_;
  Moment last_moved_ = kLongAgo;
  int64_t next_breath_ = 0;  // numbers of beats in the log
  int64_t next_beat_ = 0;
  int64_t end_beats_ = 0;
  int64_t end_fetched_ = 0;
  bool plain_beats_ = false;
  bool moved_ = false;
};

}  // namespace pulseox::core
