// Decides whether there is a pulse, and follows its beats.
//
// Without a pulse it searches, and locks on a run that has enough evidence. Locked, it compares
// each beat with the average one, until the evidence has run out again.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "robust/beat_log.hpp"
#include "robust/search.hpp"
#include "robust/wave.hpp"

namespace pulseox::robust {

class Tracker {
 public:
  // Looks at the new frames, and logs the beats that are complete. Call it about once a second.
  // Waves under `least_height` are not beats.
  void update(const Trace& trace, double least_height);

  // Takes the run as the pulse, and logs its beats.
  void lock(const Trace& trace, const Run& run);

  const BeatLog& log() const { return log_; }
  const Rhythm& rhythm() const { return rhythm_; }
  double usual_rms() const { return usual_size_ / std::sqrt(static_cast<double>(kShapePoints)); }

  // The frame of the last beat that left no doubt of a pulse.
  double last_sure() const { return last_sure_; }

  // The mean of the good beats, from 0 to 1.
  Points shape() const;

 private:
  void follow(const Trace& trace);
  bool rhythm_has_changed(const Trace& trace) const;
  void take(const Trace& trace, const Upstroke& upstroke);
  LoggedBeat judge(const Wave& wave, double at) const;
  double tolerated_misfit() const;
  double toward_crest(const Wave& wave, const Trace& trace);
  void learn_rhythm(double interval, double strength);
  void learn_wave(const Wave& wave, const LoggedBeat& beat);

  BeatLog log_;
  Rhythm rhythm_;
  std::array<double, 5> intervals_{}, strengths_{};  // the last few, for their medians
  Wave previous_;
  Points average_{};  // of Wave::ir, over the last few beats; a unit vector
  Points shape_{};    // the sum of Wave::level over all good beats
  double sign_ = 1, least_height_ = 0;
  double confidence_ = 0;  // the evidence in hand; locked while it is above zero
  double anchor_ = kNaN;   // the last upstroke taken
  double last_interval_ = 0, last_sure_ = -kInfinity;
  double usual_size_ = 0, usual_misfit_ = 0, usual_crest_ = 0;
  std::uint64_t updates_ = 0, learnt_ = 0;
};

}  // namespace pulseox::robust
