#include "breathing.hpp"

#include "goertzel.hpp"

namespace pulseox::core {
namespace {

struct BreathTables {
  float twice_cosine[kBreathBins] = {};
  float taper[kBreathPoints] = {};

  constexpr BreathTables() {
    for (int bin = 0; bin < kBreathBins; ++bin) {
      const float hertz = real(kSlowestBreath + bin) / kSecondsInMinute;
      twice_cosine[bin] = 2 * cosine(hertz / kBreathGridRate);
    }
    for (int i = 0; i < kBreathPoints; ++i) {
      taper[i] = lesser(2 * square(sine(real(i) / (2 * kBreathPoints))), 1.0F);
    }
  }
};

constexpr BreathTables kBreathTables;

// A series' power in the first so many bins, and zero in the rest.
void power_of(const float* series, int bins, float (&power)[kBreathBins]) {
  float tapered[kBreathPoints];
  for (int i = 0; i < kBreathPoints; ++i) tapered[i] = kBreathTables.taper[i] * series[i];
  float older[kBreathBins];
  goertzel(kBreathTables.twice_cosine, tapered, kBreathPoints, power, older);
  for (int bin = 0; bin < kBreathBins; ++bin) {
    const float turned = power[bin] - kBreathTables.twice_cosine[bin] * older[bin];
    power[bin] = bin < bins ? square(older[bin]) + power[bin] * turned : 0;
  }
}

// Drift moves the baseline alone, and reaches down to the slowest bins, which breathing does not.
// So what lies there is taken off the slow bins too, except where the other series agree.
void take_out_drift(float (&baseline)[kBreathBins], const float (&others)[kBreathBins]) {
  const float drift = kDriftSay * total(baseline, kDriftBins);
  for (int bin = 0; kSlowestBreath + bin <= kFastestDrift; ++bin) {
    baseline[bin] = greater(baseline[bin] - drift, lesser(baseline[bin], others[bin]));
    // So slow a breath is deep, and moves the beats as well.
    const bool slow = kSlowestBreath + bin <= kDeepBreath;
    if (slow) baseline[bin] = lesser(baseline[bin], kMostBaselineAlone * others[bin]);
  }
}

}  // namespace

float Breathing::rate(Moment now) const {
  const bool recent = seconds_in(now - run_.last_at) < kLongestBreathGap;
  return recent && run_.breaths > 0 ? run_.breaths : kNone;
}

void Breathing::add(const Beat& beat) {
  const float gap = seconds_in(beat.at - run_.last_at);
  if (!beat.good || beat.match < kBreathMatch || (beat.interval == 0 && gap > kLongestBreathGap))
    return;
  // The first beat after a short break has no interval, but the rest of it is sound.
  const float interval = beat.interval > 0 ? seconds_in(beat.interval) : run_.last[kSeries - 1];
  const float own[kSeries] = {beat.baseline, beat.height, interval};
  // Fast beats that alternate would alias on the grid, so they are taken in pairs.
  const bool paired = gap < kAliasingInterval;
  const float usual_interval =
      gap > kLongestBreathGap ? interval : (interval + run_.own[kSeries - 1]) / 2;
  float values[kSeries];
  for (int k = 0; k < kSeries; ++k) values[k] = paired ? (own[k] + run_.own[k]) / 2 : own[k];
  if (gap > kLongestBreathGap) {
    run_ = {};
    run_.next_at = beat.at;
    for (int k = 0; k < kSeries; ++k) run_.gridded[k] = values[k];
  }
  const float least[kSeries] = {kBaselineError * beat.height, kHeightError * beat.height,
                                kIntervalError * interval};
  while (gap <= kLongestBreathGap && run_.next_at <= beat.at) {
    const float back = seconds_in(beat.at - run_.next_at) / gap;
    float change[kSeries];
    for (int k = 0; k < kSeries; ++k) {
      const float value = values[k] + (run_.last[k] - values[k]) * back;
      change[k] = value - run_.gridded[k];
      run_.gridded[k] = value;
    }
    append(change, least);
    run_.next_at += ticks_in(1 / kBreathGridRate);
    if (run_.count % kBreathHop == 0) hop(kSecondsInMinute / usual_interval);
  }
  for (int k = 0; k < kSeries; ++k) {
    run_.last[k] = values[k];
    run_.own[k] = own[k];
  }
  run_.last_at = beat.at;
}

// Limits outliers, and high-passes against the slower waves of the vessels.
void Breathing::append(const float (&change)[kSeries], const float (&least)[kSeries]) {
  const float gain = greater(kBreathSizeGain, 1 / to_float(run_.count + 1));
  for (int k = 0; k < kSeries; ++k) {
    follow(run_.usual_change[k], magnitude(change[k]) + kTiny, gain);
    const float scaled = change[k] / (run_.usual_change[k] + least[k]);
    run_.filtered[k] =
        kBreathPole * run_.filtered[k] + bounded(scaled, -kBreathOutlier, kBreathOutlier);
    if (magnitude(run_.filtered[k]) < kSilence) run_.filtered[k] = 0;
    run_.series[k][kBreathPoints - kBreathHop + run_.count % kBreathHop] = run_.filtered[k];
  }
  ++run_.count;
}

void Breathing::hop(float pulse_rate) {
  if (run_.count >= kBreathPoints - kBreathHop) {
    add_spectra(pulse_rate);
    decide();
  }
  for (float* series : run_.series) {
    for (int i = 0; i < kBreathPoints - kBreathHop; ++i) series[i] = series[i + kBreathHop];
  }
}

void Breathing::add_spectra(float pulse_rate) {
  // Beats sample the breathing, so nothing over half their rate can be seen. At half their rate,
  // it is the beats that alternate.
  const int bins =
      lesser(kBreathBins, nearest(kMostBreathsInBeat * pulse_rate) + 1 - kSlowestBreath);
  const float says[kSeries] = {kBaselineSay, kHeightSay, 1 - kBaselineSay - kHeightSay};
  for (float& power : run_.spectrum) power = power > kSilence ? kBreathMemory * power : 0;
  run_.spectra = kBreathMemory * run_.spectra + 1;
  float added[kBreathBins] = {};
  // The baseline comes last.
  for (int k = kSeries - 1; k >= 0; --k) {
    float power[kBreathBins];
    power_of(run_.series[k], bins, power);
    const float scale = says[k] / (total<kBreathBins>(power) + kQuietSeries);
    for (float& value : power) value *= scale;
    if (k == 0) take_out_drift(power, added);
    for (int bin = 0; bin < kBreathBins; ++bin) added[bin] += power[bin];
  }
  for (int bin = 0; bin < kBreathBins; ++bin) run_.spectrum[bin] += added[bin];
}

void Breathing::decide() {
  const float* power = run_.spectrum;
  // A slow breath is no sine, and its second harmonic may be the taller peak.
  float support[kBreathBins];
  for (int bin = 0; bin < kBreathBins; ++bin) {
    const int harmonic = 2 * bin + kSlowestBreath;
    const float lent = harmonic < kBreathBins ? kBreathHarmonic * power[harmonic] : 0;
    support[bin] = power[bin] + lesser(lent, power[bin]);
  }
  int top = 1 + highest(support + 1, kBreathBins - 2);
  int first = 0;
  if (top + kSlowestBreath <= kFastestVesselWave) {
    constexpr int kClear = kFastestVesselWave - kSlowestBreath + kBreathPeakBins + 1;
    const int other = kClear + highest(support + kClear, kBreathBins - 1 - kClear);
    if (support[other] > kBesideVesselWave * support[top] && support[other] > support[other - 1]) {
      top = other;
      first = kClear;
    }
  }

  float rival = 0;
  float share = 0;
  for (int bin = first; bin < kBreathBins; ++bin) {
    const int apart = greater(bin - top, top - bin);
    if (apart > kBreathPeakBins + 1) rival = greater(rival, support[bin]);
    if (apart <= kBreathPeakBins) share += power[bin] / run_.spectra;
  }
  // The first spectra have had little averaging.
  const bool clear = share > kClearBreath + kFirstBreathDoubt / run_.spectra &&
                     rival < kBreathRival * support[top];
  const float breaths =
      real(kSlowestBreath + top) + vertex(power[top - 1], power[top], power[top + 1]);
  run_.breaths = clear && breaths > kSlowestShownBreath ? breaths : 0;
}

}  // namespace pulseox::core
