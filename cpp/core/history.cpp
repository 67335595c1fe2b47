#include "history.hpp"

namespace pulseox::core {

namespace {

bool is_peak(const float* power, int bin) {
  return power[bin] >= power[bin - 1] && power[bin] >= power[bin + 1];
}

// A line's peak takes on the credit of the bins beside it. Where there is no line, it soon goes.
void carry(float (&credit)[kRateBins], const float* power, float memory) {
  float below = 0;
  for (int i = 1; i < kRateBins - 1; ++i) {
    const float own = credit[i];
    float kept = kCreditOffLine * own;
    if (is_peak(power, i)) kept = memory * greater(own, greater(below, credit[i + 1]));
    credit[i] = kept > kSilence ? kept : 0;
    below = own;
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
  const Stride stride(spectra);
  for (int i = 1; i < kRateBins - 1; ++i) {
    const float rate = rate_of_bin(real(i));
    if (rest_age <= 1 && rest_rate > 0) {
      descent[i] = magnitude(rate - rest_rate) < kBinWidth ? 1 : 0;
      credit[i] = descent[i];
    } else if (is_peak(power, i)) {
      const float around = power[greater(i - kBesideLine, 0)] + power[i + kBesideLine];
      const float stands_out = ramp(2 * power[i] / (around + kTiny), 1, kClearLine);
      follow(credit[i], 1, kCreditGain * stands_out * (1 - stride.nearness(rate)));
    }
  }
}

}  // namespace pulseox::core
