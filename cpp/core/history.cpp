#include "history.hpp"

namespace pulseox::core {

namespace {

bool is_peak(const float* power, int bin) {
  return power[bin] >= greater(power[bin - 1], power[bin + 1]);
}

// A line's peak takes on the credit of the bins beside it. Where there is no line, it soon goes.
void carry(float (&credit)[kRateBins], const float* power, float memory) {
  float old[kRateBins];
  copy_bytes(old, credit, sizeof old);
  for (int i = 1; i < kRateBins - 1; ++i) {
    const float around = greater(old[i], greater(old[i - 1], old[i + 1]));
    const float kept = is_peak(power, i) ? memory * around : kCreditOffLine * old[i];
    credit[i] = kept > kSilence ? kept : 0;
  }
}

}  // namespace

Stride::Stride(const Spectra& spectra) {
  constexpr int kFirst = bin_at(kSlowestStride);
  const float* steps = spectra.steps().at;
  const int top = kFirst + highest(steps + kFirst, kRateBins - kFirst);
  const float offset = vertex(root(steps[top - 1]), root(steps[top]), root(steps[top + 1]));
  const float tallest = rate_of_bin(real(top) + offset);
  rate_ = tallest > kFastestStride ? tallest / 2 : tallest;
  clearness_ = steps[top] * spectra.steps().line(top) / (total<kBins>(steps) + kTiny);
}

float Stride::nearness(float rate) const {
  const float off = magnitude(rate - rate_ * real(nearest(rate / rate_)));
  return ramp(off, kApartFromStride, kOnStride) * ramp(clearness_, 0, kClearStride);
}

void History::note(const Signal& signal, const Beats& beats, const Movement& movement) {
  seconds = lesser(seconds + 1, kProbation);
  rest_age = lesser(rest_age + 1, kLongestRestAge);
  rest_power = movement.usual_power();
  follow(usual_effort, signal.effort() + kSilence, kEffortGain);
  const BeatRate& count = beats.count();
  if (!beyond_doubt(count) || movement.suspected() || movement.moved()) return;
  rest_rate = count.rate;
  rest_ratio = signal.paired() ? signal.colours().ratio() : 0;
  rest_age = 0;
}

void History::follow_lines(const Spectra& spectra) {
  const float* power = spectra.guide().at;
  carry(descent, power, kDescentMemory);
  carry(credit, power, kCreditMemory);
  if (rest_age <= 1 && rest_rate > 0) {
    for (int i = 1; i < kRateBins - 1; ++i) {
      descent[i] = magnitude(rate_of_bin(real(i)) - rest_rate) < kBinWidth ? 1 : 0;
      credit[i] = descent[i];
    }
    return;
  }
  const Stride stride(spectra);
  // A loop for each step suits vectors.
  float below[kRateBins];
  for (int i = 0; i < kBesideLine; ++i) below[i] = power[0];
  copy_bytes(below + kBesideLine, power, (kRateBins - kBesideLine) * sizeof(float));
  float gains[kRateBins];
  for (int i = 0; i < kRateBins; ++i) {
    const float around = below[i] + power[i + kBesideLine];
    gains[i] = kCreditGain * ramp(2 * power[i] / (around + kTiny), 1, kClearLine);
  }
  for (int i = 0; stride.felt() && i < kRateBins; ++i) {
    gains[i] *= 1 - stride.nearness(rate_of_bin(real(i)));
  }
  for (int i = 1; i < kRateBins - 1; ++i) {
    const float gain = gains[i];
    follow(credit[i], 1, is_peak(power, i) ? gain : 0);
  }
}

}  // namespace pulseox::core
