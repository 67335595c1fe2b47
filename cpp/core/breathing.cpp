#include "breathing.hpp"

#include "goertzel.hpp"

namespace pulseox::core {

Breathing::Breathing(const FrameRate& rate) : rate_(rate) {
  for (int bin = 0; bin < kBreathBins; ++bin) {
    twice_cosine_[bin] =
        2 * cosine(real(kSlowestBreath + bin) / kSecondsInMinute / kBreathGridRate);
  }
  for (int i = 0; i < kBreathPoints; ++i) {
    taper_[i] = lesser(2 * square(sine(real(i) / (2 * kBreathPoints))), 1.0F);
  }
}

float Breathing::rate(Moment now) const {
  const bool recent = rate_.seconds(now - run_.last_at) < kLongestBreathGap;
  return recent && run_.breaths > 0 ? run_.breaths : kNone;
}

void Breathing::add(const Beat& beat) {
  if (beat.interval == 0 || beat.match < kBreathMatch) return;
  const float interval = rate_.seconds(beat.interval);
  const float values[kSeries] = {beat.baseline, beat.height, interval};
  const float gap = rate_.seconds(beat.at - run_.last_at);
  if (gap > kLongestBreathGap) {
    run_ = {};
    run_.next_at = beat.at;
    for (int k = 0; k < kSeries; ++k) run_.gridded[k] = values[k];
  }
  const float least[kSeries] = {kBaselineError * beat.height, kHeightError * beat.height,
                                kIntervalError * interval};
  while (gap <= kLongestBreathGap && run_.next_at <= beat.at) {
    const float back = rate_.seconds(beat.at - run_.next_at) / gap;
    float change[kSeries];
    for (int k = 0; k < kSeries; ++k) {
      const float value = values[k] + (run_.last[k] - values[k]) * back;
      change[k] = value - run_.gridded[k];
      run_.gridded[k] = value;
    }
    append(change, least);
    run_.next_at += rate_.ticks(1 / kBreathGridRate);
    if (run_.count % kBreathHop == 0) hop(kSecondsInMinute / interval);
  }
  for (int k = 0; k < kSeries; ++k) run_.last[k] = values[k];
  run_.last_at = beat.at;
}

// Limits outliers, and high-passes against the slower waves of the vessels.
void Breathing::append(const float (&change)[kSeries], const float (&least)[kSeries]) {
  const float gain = greater(kBreathSizeGain, 1 / static_cast<float>(run_.count + 1));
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
  // Beats sample the breathing, so nothing over half their rate can be seen.
  const int bins = lesser(kBreathBins, nearest(pulse_rate / 2) + 1 - kSlowestBreath);
  const float says[kSeries] = {kBaselineSay, kHeightSay, 1 - kBaselineSay - kHeightSay};
  for (float& power : run_.spectrum) power = power > kSilence ? kBreathMemory * power : 0;
  run_.spectra = kBreathMemory * run_.spectra + 1;
  for (int k = 0; k < kSeries; ++k) {
    float tapered[kBreathPoints];
    for (int i = 0; i < kBreathPoints; ++i) tapered[i] = taper_[i] * run_.series[k][i];
    const Goertzel<kBreathBins> sums(twice_cosine_, tapered, kBreathPoints);
    float power[kBreathBins];
    for (int bin = 0; bin < kBreathBins; ++bin) {
      const float older = sums.older[bin];
      const float newer = sums.newer[bin];
      power[bin] = bin < bins ? square(older) + newer * (newer - twice_cosine_[bin] * older) : 0;
    }
    const float scale = says[k] / (total<kBreathBins>(power) + kQuietSeries);
    for (int bin = 0; bin < kBreathBins; ++bin) run_.spectrum[bin] += scale * power[bin];
  }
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
