#include "impostors.hpp"

namespace pulseox::core {

namespace {

// Whether the beats are as smooth as a sine, which a pulse's seldom are.
bool smooth(const Signal& signal, const Beats& beats) {
  return beats.polarity() * skew_of_slope(signal.trace()) < kLifelikeSkew;
}

}  // namespace

bool like_a_lamp(const Signal& signal, const Beats& beats) {
  const float apart = disparity(signal.colours().ratio(), signal.front_end().stray_ratio());
  const BeatRate& count = beats.count();
  if (!known(count.rate)) return false;
  // A fast pulse is smooth too, but less even.
  const bool lifeless = count.rate < kSmoothPulse ? beats.skew() < kLifelikeSkew : count.clockwork;
  return signal.paired() && apart < kLikeStrayLight && lifeless && smooth(signal, beats);
}

bool like_a_tremor(const Signal& signal, const Beats& beats) {
  return beats.count().rate > kSlowestTremor && smooth(signal, beats);
}

}  // namespace pulseox::core
