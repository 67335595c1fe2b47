#pragma once

#include "method.hpp"

namespace pulseox::core {

// The default method on a stream of samples: the sampler, the clock, and the rest once a second.
// A host makes one for double and a chip for int32_t; on whole numbers their readings are the same.
template <class Sample>
class Stream {
 public:
  explicit Stream(const Settings& settings)
      : method_(settings),
        sampler_(RawRate(settings.sample_rate).size()),
        clock_(settings.sample_rate) {}

  // The number of samples to the next reading.
  int room() const { return clock_.remaining(); }

  // Gives the acceleration, in g, of each sample of the next add().
  template <class Value>
  void add_acceleration(const Value* x, const Value* y, const Value* z, int n) {
    method_.signal().accelerometer().add(samples_, x, y, z, n);
  }

  // And the green light of each.
  void add_green(const Sample* green, int n) { method_.signal().green().add(samples_, green, n); }

  // Takes up to room() samples; for one channel, give it as both. Returns whether that ended a
  // second, and if so fills in all of `reading` but SpO2.
  bool add(const Sample* red, const Sample* ir, int n, pulseox_reading& reading) {
    sampler_.add(red, ir, n);
    samples_ += n;
    if (!clock_.count(n)) return false;
    hand_over();
    reading = method_.read();
    reading.time = ++seconds_;
    return true;
  }

  bool next_beat(pulseox_beat& beat) { return method_.next_beat(beat); }
  const Method& method() const { return method_; }

 private:
  PULSEOX_OWN_FRAME void hand_over() {
    RawFrames frames;
    sampler_.take_frames(frames);
    method_.signal().add(frames, samples_);
  }

  Method method_;
  Sampler<Sample> sampler_;
  SecondCounter clock_;
  int64_t samples_ = 0;
  uint32_t seconds_ = 0;
};

}  // namespace pulseox::core
