#pragma once

#include "beat_rate.hpp"
#include "pulseox.h"
#include "settings.hpp"

namespace pulseox::core {

// The stages that find the beats, joined up: polarity, upstrokes, train, log and count. It also
// hands on those beats that the pulse rate bears out.
class Beats {
 public:
  // Call it each second. `shaken` says that the signal may hold movement.
  void follow(const Signal& signal, const Settings& settings, bool shaken, ShapeSum& shape);

  // Forgets the upstrokes of a movement that has ended, which would mislead about the rhythm.
  void forget_movement(Moment now);

  // Takes this second's pulse rate, which may be NaN.
  void confirm(float rate, bool moved);

  // The next confirmed beat that has not been given yet: for the caller, and for the breathing.
  bool next_beat(pulseox_beat& beat);
  const Beat* next_for_breathing();

  const BeatRate& count() const { return count_; }
  const BeatTrain& train() const { return train_; }
  const BeatLog& log() const { return log_; }
  float polarity() const { return polarity_.sign(); }
  float skew() const { return polarity_.skew(); }

 private:
  const Beat* next(int64_t& number) const;

  Polarity polarity_;
  Upstrokes upstrokes_;
  BeatTrain train_;
  BeatLog log_;
  BeatRate count_;
  // Numbers of beats in the log.
  int64_t first_confirmed_ = 0;
  int64_t end_confirmed_ = 0;
  int64_t end_fetched_ = 0;
  int64_t end_breathed_ = 0;
};

}  // namespace pulseox::core
