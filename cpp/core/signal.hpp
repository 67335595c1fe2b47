#pragma once

#include "accelerometer.hpp"
#include "colours.hpp"
#include "front_end.hpp"

namespace pulseox::core {

// All that the sensor has given of late, cleaned. Every later stage reads it, and it knows nothing
// of whoever is on the sensor.
class Signal {
 public:
  Signal() = default;
  Signal(double sample_rate, bool two_colours)
      : front_end_(sample_rate, two_colours),
        accelerometer_(front_end_.rate()),
        two_colours_(two_colours) {}

  // Takes a second of raw frames, which end with sample number `samples`.
  void add(const RawFrames& raw, int64_t samples) {
    front_end_.add(raw, samples, trace_);
    if (accelerometer_) accelerometer_->update(samples, front_end_.regrid(), trace_.end());
    colours_.add(trace_, frames());
    marks_ = trace_.marks(trace_.end() - frames(), trace_.end());
    recent_marks_ = marks_within(kRecentSeconds);
  }

  // Call it in each second in which nothing but a lag can make the colours differ.
  void learn_lag() {
    if (paired() && recent_marks_ == 0) colours_.learn_lag();
  }

  // Silences all but this second.
  void erase_past() { trace_.erase_before(trace_.end() - frames()); }

  const Trace& trace() const { return trace_; }
  const Colours& colours() const { return colours_; }
  const FrontEnd& front_end() const { return front_end_; }
  const Accelerometer& accelerometer() const { return *accelerometer_; }
  Accelerometer& accelerometer() { return *accelerometer_; }
  Green& green() { return *front_end_.green(); }
  Trace::Row guide() const { return front_end_.guide(); }

  // Whether the newest sample came with an acceleration; and its RMS in the pulse's band, in g.
  bool has_acceleration() const { return accelerometer_ && accelerometer_->present(); }
  float effort() const { return accelerometer_ ? accelerometer_->effort() : 0; }

  // The frames of this second.
  int frames() const { return front_end_.regrid().count(); }
  Moment now() const { return trace_.now(); }

  // The marks on those frames, on those of the last few seconds, and on those of any seconds.
  unsigned marks() const { return marks_; }
  unsigned recent_marks() const { return recent_marks_; }
  unsigned marks_within(float seconds) const {
    return trace_.marks(trace_.end() - frames_in(seconds), trace_.end());
  }

  bool two_colours() const { return two_colours_; }

  // Whether there are two sound channels to measure R with.
  bool paired() const { return two_colours_ && front_end_.pair_fault() == 0; }

  // The part of red that is no copy of infrared, over infrared's power; 0 without a pair.
  float unshared(int seconds) const {
    return paired() ? colours_.leftover(seconds) / (colours_.power(seconds) + kTiny) : 0;
  }

  // The light level, or NaN if the samples have none.
  float light() const { return front_end_.relative() ? front_end_.light() : kNone; }

  float least_height() const { return front_end_.least_height(); }

 private:
  FrontEnd front_end_;
  Trace trace_;
  Colours colours_;
  Extra<Accelerometer> accelerometer_;
  unsigned marks_ = 0;
  unsigned recent_marks_ = 0;
  bool two_colours_ = true;
};

}  // namespace pulseox::core
