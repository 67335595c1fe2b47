#pragma once

#include "colours.hpp"

namespace pulseox::core {

// The frames of one beat. Its upstroke is at kWaveLead, wherever that fell between two frames.
struct Wave {
  float at[kWaveFrames];
};

inline float dot(const Wave& a, const Wave& b) { return dot<kWaveFrames>(a.at, b.at); }

// Cuts the same stretch around any upstroke, so that beats can be compared frame by frame.
//
// Time is not scaled to the period: a pulse's rise and its dicrotic wave take as long in a short
// beat as in a long one.
class WaveCutter {
 public:
  // The stretch runs from `before` frames before the upstroke to `after` frames after it.
  WaveCutter(float before, float after);

  // Zero outside the stretch, and with a mean of zero inside it.
  Wave cut(const Trace& trace, Trace::Row row, Moment upstroke, float polarity) const;

  // The same for a colour, in step with the other colour.
  Wave cut(const Trace& trace, const Colours& colours, Trace::Row row, Moment upstroke,
           float polarity) const;

  // The part of a wave that lies in the stretch, with a mean of zero.
  Wave trim(const Wave& wave) const;

 private:
  Wave between(const float* frames, Moment upstroke, float polarity) const;

  Wave weight_;
  float count_;
};

// The correlation of two waves, from -1 to 1.
float likeness(const Wave& a, const Wave& b);

// One whole period of the signal with its baseline, at a fixed number of points: what a person
// would call the beat's shape.
struct Outline {
  // `period` is in frames.
  Outline(const Trace& trace, Moment upstroke, float period, float polarity);

  // Where the smoothed outline peaks, in periods after the upstroke.
  float crest() const;

  // How much sharper its crests are than its troughs.
  float skew() const { return skew_of(points, kOutlinePoints, kOutlinePoints); }

  float points[kOutlinePoints];  // without the baseline and its slope
  float baseline;
  float climb;   // of the baseline, over the period
  float height;  // from trough to peak
};

// The sum of many beats' outlines, each with a height of 1.
struct ShapeSum {
  void add(const Outline& outline);

  float points[kOutlinePoints] = {};
};

}  // namespace pulseox::core
