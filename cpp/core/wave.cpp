#include "wave.hpp"

namespace pulseox::core {
namespace {

int64_t first_frame(Moment upstroke) { return upstroke / kTicksInFrame - kWaveLead; }
float fraction(Moment moment) {
  return real(static_cast<int>(moment % kTicksInFrame)) / kTicksInFrame;
}

// A Mexican hat, a fifth of a period wide, for every distance that two points can be apart.
struct Hat {
  float at[2 * kOutlinePoints] = {};

  constexpr Hat() {
    constexpr int kSquarings = 12;
    for (int i = 0; i < 2 * kOutlinePoints; ++i) {
      const double u = (i - kOutlinePoints) / (kCrestWidth * kOutlinePoints);
      double bell = 1 - u * u / (2 << kSquarings);
      for (int k = 0; k < kSquarings; ++k) bell *= bell;
      at[i] = static_cast<float>((1 - u * u) * bell);
    }
  }
};

constexpr Hat kHat;

}  // namespace

WaveCutter::WaveCutter(float before, float after) {
  for (int i = 0; i < kWaveFrames; ++i) {
    const float place = real(i - kWaveLead);
    weight_.at[i] = place >= -before && place <= after ? 1 : 0;
  }
  count_ = total<kWaveFrames>(weight_.at);
}

Wave WaveCutter::trim(const Wave& wave) const {
  const float mean = dot(wave, weight_) / count_;
  Wave trimmed;
  for (int i = 0; i < kWaveFrames; ++i) trimmed.at[i] = weight_.at[i] * (wave.at[i] - mean);
  return trimmed;
}

Wave WaveCutter::between(const float* frames, Moment upstroke, float polarity) const {
  const float late = polarity * fraction(upstroke);
  const float early = polarity - late;
  Wave wave;
  for (int i = 0; i < kWaveFrames; ++i) wave.at[i] = early * frames[i] + late * frames[i + 1];
  return trim(wave);
}

Wave WaveCutter::cut(const Trace& trace, Trace::Row row, Moment upstroke, float polarity) const {
  return between(trace.at(row, first_frame(upstroke)), upstroke, polarity);
}

Wave WaveCutter::cut(const Trace& trace, const Colours& colours, Trace::Row row, Moment upstroke,
                     float polarity) const {
  float room[kWaveFrames + 1];
  const float* frames = colours.read(trace, row, first_frame(upstroke), kWaveFrames + 1, room);
  return between(frames, upstroke, polarity);
}

float likeness(const Wave& a, const Wave& b) {
  return bounded(dot(a, b) / (root(dot(a, a)) * root(dot(b, b)) + kTiny), -1.0F, 1.0F);
}

Outline::Outline(const Trace& trace, Moment upstroke, float period, float polarity) {
  const int lead = static_cast<int>(kBeatLead * period) + 1;
  const float* level = trace.at(Trace::kLevel, upstroke / kTicksInFrame - lead);
  const float start = real(lead) + fraction(upstroke) - kBeatLead * period;
  const float step = period / kOutlinePoints;
  const auto at = [&](int point) {
    const float place = start + step * real(point);
    const int frame = static_cast<int>(place);
    return polarity * (level[frame] + (place - real(frame)) * (level[frame + 1] - level[frame]));
  };
  for (int i = 0; i < kOutlinePoints; ++i) points[i] = at(i);
  baseline = total<kOutlinePoints>(points) / kOutlinePoints;
  climb = at(kOutlinePoints) - points[0];
  for (int i = 0; i < kOutlinePoints; ++i) {
    points[i] -= baseline + climb * (real(2 * i + 1 - kOutlinePoints) / (2 * kOutlinePoints));
  }
  const float top = greatest(kOutlinePoints, [this](int i) { return greater(points[i], 0.0F); });
  const float trough =
      greatest(kOutlinePoints, [this](int i) { return greater(-points[i], 0.0F); });
  height = top + trough;
}

float Outline::crest() const {
  const auto smoothed = [&](int point) {
    return dot<kOutlinePoints>(points, kHat.at + kOutlinePoints - point);
  };
  int point = kUsualCrestPoint;
  float around[3] = {smoothed(point - 1), smoothed(point), smoothed(point + 1)};
  // Walks uphill from the usual place.
  const int way = around[2] > around[1] ? 1 : -1;
  for (int steps = 0; steps < kCrestReach && around[1 + way] > around[1]; ++steps) {
    point += way;
    around[1 - way] = around[1];
    around[1] = around[1 + way];
    around[1 + way] = smoothed(point + way);
  }
  return (real(point) + vertex(around[0], around[1], around[2])) / kOutlinePoints - kBeatLead;
}

void ShapeSum::add(const Outline& outline) {
  // After days the sum would be too large to change, so older beats then count for less.
  constexpr float kLargestShape = 1e4F;
  const float keep = points[kUsualCrestPoint] > kLargestShape ? 0.5F : 1;
  const float scale = 1 / (outline.height + kTiny);
  for (int i = 0; i < kOutlinePoints; ++i) points[i] = keep * points[i] + scale * outline.points[i];
}

}  // namespace pulseox::core
