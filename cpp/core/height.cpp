#include "height.hpp"

#include "pulse_band.hpp"

namespace pulseox::core {
namespace {

constexpr int kSharpeningReach = 3;                  // frames on each side
constexpr int kTaps = 2 * kSharpeningReach + 1 + 2;  // and two more for the low-pass's poles

// Cancels the low-pass's poles. That leaves a blur without delay, which a series in the second
// difference then takes out.
void make_sharpening(float blur, float (&taps)[kTaps]) {
  constexpr float kLowPassBlur = 0.5F;
  const float first = (kLowPassBlur + blur) / 2;
  const float second = kSharpenSecond + kSharpenSecondByBlur * blur;
  const float third = kSharpenThird + kSharpenThirdByBlur * blur;
  const float half[kSharpeningReach + 1] = {-third, second + 6 * third,
                                            -first - 4 * second - 15 * third,
                                            1 + 2 * first + 6 * second + 20 * third};
  for (float& tap : taps) tap = 0;
  for (int i = 0; i <= 2 * kSharpeningReach; ++i) {
    for (int age = 0; age < 3; ++age) {
      taps[i + 2 - age] += half[lesser(i, 2 * kSharpeningReach - i)] * PulseBand<1>::undoing(age);
    }
  }
}

// The top of a parabola through the greatest value and its neighbours, which the ends must have.
float top_of(const float* x, int n) {
  const float* top = x + 1 + highest(x + 1, n - 2);
  return top[0] + (top[1] - top[-1]) * vertex(top[-1], top[0], top[1]) / 4;
}

}  // namespace

float true_height(const Trace& trace, Moment upstroke, float period, float climb, float blur) {
  float taps[kTaps];
  make_sharpening(blur, taps);
  // A little over a period, or the part of a long one that holds its foot and its crest.
  const int count = lesser(static_cast<int>(period) + 3, kHeightFrames);
  const int after = lesser(static_cast<int>((1 - kBeatLead) * period) - 1, kHeightFrames * 2 / 3);
  const float* level =
      trace.at(Trace::kLevel, upstroke / kTicksInFrame + after + 2 - count - (kTaps - 1));
  float sharp[kHeightFrames] = {};
  for (int i = 0; i < count; ++i) sharp[i] = -climb * real(i);
  for (int tap = 0; tap < kTaps; ++tap) {
    for (int i = 0; i < count; ++i) sharp[i] += taps[tap] * level[i + tap];
  }
  const float crest = top_of(sharp, count);
  for (int i = 0; i < count; ++i) sharp[i] = -sharp[i];
  return crest + top_of(sharp, count);
}

}  // namespace pulseox::core
