#include "rate_tracker.hpp"

namespace pulseox::core {
namespace {

constexpr int kFirst = nearest(bin_of_rate(kSlowestLine));
constexpr int kEnd = nearest(bin_of_rate(kFastestRate)) + 1;
constexpr int kCount = kEnd - kFirst;

constexpr int second_harmonic(int bin) { return 2 * bin + kBinsBelowFirst; }

// Scales the bins that a pulse can be in to a mean of 1.
void normalise(Bins& power) {
  const float scale = kCount / (total(power.at + kFirst, kCount) + kTiny);
  for (float& value : power.at) value *= scale;
}

// Infrared's spectrum, and that of the part of red that is no copy of it. Each has its say whatever
// its size, so a pulse stands out even under movement that is many times larger.
Bins both_colours(const Spectra& spectra, const Hints& hints) {
  Bins power = spectra.ir_ir;
  if (hints.pulse_power > 0) {
    // A line that is taller than the pulse's can be speaks for movement, and not for the pulse.
    const float scale = 1 / (kTallestLine * hints.pulse_power);
    for (float& value : power.at) value /= 1 + square(scale * value);
  }
  normalise(power);
  if (!spectra.two_colours) return power;
  const float ir = total<kBins>(spectra.ir_ir.at) + kTiny;
  Bins other = spectra.without(total<kBins>(spectra.red_ir.at) / ir);
  if (total<kBins>(other.at) < kLeastLeftover * ir) return power;
  normalise(other);
  // If it is only the sensor's noise, it has no peaks, and no say.
  const float peakedness = dot(other.at + kFirst, other.at + kFirst, kCount) / kCount;
  const float say = ramp(peakedness, kNoisePeakedness, kPulsePeakedness) / 2;
  for (int i = 0; i < kBins; ++i) follow(power.at[i], other.at[i], say);
  return power;
}

// A line's power over that of the bins around it. Against the whole spectrum, any slow noise would
// stand out. The quieter side counts for more, since another line may stand on one side.
float stands_out(const Bins& power, int bin) {
  if (bin + 1 >= kBins) return 1;
  const float peak = greater(power.at[bin], greater(power.at[bin - 1], power.at[bin + 1]));
  const int low = greater(bin - kLineBins - kAroundBins, 0);
  const int high = lesser(bin + kLineBins + 1, kBins - kLanes);
  const int below = greater(bin - kLineBins - low, 2);
  const int above = lesser(kAroundBins, kBins - high);
  const float left = total(power.at + low, below) / real(below);
  const float right = total(power.at + high, above) / real(above);
  return (peak + kLeakage) / (root(left * right) + kLeakage);
}

// The accelerometer's tallest line of which this rate is a harmonic.
float steps_at(const Spectra& spectra, float rate) {
  // What is left where the fit has taken most away is more likely its error than a pulse.
  const int own = nearest(bin_of_rate(rate));
  float tallest = spectra.ir_ir.at[own] < kMostlyCancelled * spectra.raw.at[own] ? 1 : 0;
  for (int order = 1; order <= kStepHarmonics; ++order) {
    const float bin = greater(bin_of_rate(rate / real(order)), 0.0F);
    tallest = greater(tallest, spectra.steps.at[nearest(bin)]);
  }
  return tallest;
}

}  // namespace

void RateTracker::know(float rate, float power, float effort) {
  known_rate_ = rate;
  last_rate_ = rate;
  usual_power_ = kLineShare * power;
  // Noise can pass for a plain pulse for a second, but not for several.
  trust_ = rate > kSlowestLine ? lesser(trust_ + kTrustOfBeats, kMostTrust) : 0;
  trusted_ = trust_ >= kEnoughTrust || (trusted_ && trust_ > 0);
  follow(usual_effort_, effort, kEffortGain);
}

bool RateTracker::take_rest() {
  const bool idle = idle_;
  idle_ = false;
  return idle;
}

void RateTracker::distrust() {
  trust_ = 0;
  trusted_ = false;
}

Line RateTracker::follow_spectra(const Spectra& spectra, const Hints& hints) {
  if (known_rate_ > 0) {
    const float bin = bin_of_rate(known_rate_);
    for (int i = kFirst; i < kEnd; ++i) belief_.at[i] = ramp(magnitude(real(i) - bin), 2, 0) / 2;
    known_rate_ = 0;
  }
  spread(hints.effort);
  const Bins power = both_colours(spectra, hints);
  const int top = weigh(spectra, power);

  // The belief lags behind a changing rate, so the newest spectrum places the line.
  float belief = 0;
  float weight = 0;
  float moment = 0;
  Line line;
  for (int i = top - kLineBins; i <= top + kLineBins; ++i) {
    const float here = root(belief_.at[i]) * (power.at[i] + kPlacingFloor);
    belief += belief_.at[i];
    weight += here;
    moment += here * real(i);
    line.power += spectra.raw.at[i];
  }
  line.rate = rate_of_bin(moment / weight);

  const int bin = bounded(nearest(moment / weight), kFirst, kEnd - 1);
  const Look look{logarithm(stands_out(power, bin)),
                  logarithm(stands_out(power, second_harmonic(bin))),
                  logarithm(power.at[bin] + kPlacingFloor)};
  line.at_steps = steps_at(spectra, line.rate) > kAtSteps;
  learn_trust(line, look, hints);
  learn_power(line.power);
  last_rate_ = line.rate;
  line.trusted = trusted_;
  line.odds = kLineBias + kLineFirst * look.first + kLineSecond * look.second +
              kLineShareOdds * look.share + kLineBelief * belief;
  return line;
}

// The rate wanders, and it climbs when the effort has just risen.
void RateTracker::spread(float effort) {
  static_assert(kFirst >= kWanderBins && kEnd + kWanderBins <= kBins);
  follow(usual_effort_, effort, kEffortGain);
  const float risen = greater(effort - usual_effort_, 0.0F);
  const float climb = kClimb * risen / (effort + usual_effort_ + kStillAcceleration);
  Bins next{};
  for (int shift = -kWanderBins; shift <= kWanderBins; ++shift) {
    const float off = (real(shift) * kBinWidth - climb) / kWander;
    const float share = exponential(-square(off) / 2);
    for (int i = kFirst; i < kEnd; ++i) next.at[i] += share * belief_.at[i - shift];
  }
  // A line that is not trusted is given up more easily for another.
  const float leap = trusted_ ? kLeapChance : kLeapChanceInDoubt;
  for (int i = kFirst; i < kEnd; ++i) belief_.at[i] = next.at[i] + leap;
  // A slow line that is new is more likely a venous wave. A pulse that slow shows in its beats.
  for (int i = kFirst; !trusted_ && rate_of_bin(real(i)) < kSlowestRival; ++i) belief_.at[i] /= 2;
}

// Returns the most likely bin.
int RateTracker::weigh(const Spectra& spectra, const Bins& power) {
  // What is left of the movement gathers at the step rate.
  Bins clean;
  for (int i = 0; i < kBins; ++i) {
    clean.at[i] = power.at[i] / (1 + kStepPenalty * spectra.steps.at[i]);
  }
  Bins raw = spectra.raw;
  normalise(clean);
  normalise(raw);
  // A pulse has harmonics, and the raw spectrum has a say in case the pulse is at the step rate.
  Bins support{};
  for (int i = kFirst; second_harmonic(i) < kBins; ++i) {
    support.at[i] = lesser(kHarmonicShare * clean.at[second_harmonic(i)], clean.at[i]);
  }
  for (int i = kFirst; i < kEnd; ++i) {
    const float fit =
        clean.at[i] + kHarmonicSay * support.at[i] + kRawSay * raw.at[i] + kSpectrumFloor;
    // Each moment is in about eight windows, so each window counts for an eighth.
    belief_.at[i] *= root(root(root(fit)));
  }
  const float scale = 1 / total<kBins>(belief_.at);
  for (float& value : belief_.at) value *= scale;
  return kFirst + highest(belief_.at + kFirst, kCount);
}

// Noise makes lines too, but they do not last.
void RateTracker::learn_trust(const Line& line, const Look& look, const Hints& hints) {
  const bool leapt = magnitude(line.rate - last_rate_) > kLeap;
  const bool gone = line.power < kFadedLine * usual_power_;
  if (leapt || gone) trust_ = 0;

  // A pulse stands out less in movement. But someone who exercises has one, as has someone who had
  // one a moment ago.
  const float moving = greater(hints.pulse_power > 0 ? kKnownPulseCredit : 0,
                               ramp(hints.effort, 0, 2 * kStillAcceleration));
  const float gain = kTrustBias + kTrustFirst * look.first + kTrustSecond * look.second +
                     kTrustShare * look.share + kTrustMoving * moving;
  // A line that may be the movement's own gains no trust, though it keeps what it has.
  const bool swollen = hints.pulse_power > 0 && line.power > kSwollenLine * hints.pulse_power;
  float most = swollen || !hints.whole || line.at_steps ? 0 : kMostGain;
  // A very fast line may be an alias or a harmonic, so it gains little, and only in exercise.
  if (line.rate > kFastestNewLine) most = lesser(most, moving < 1 ? 0.0F : 1.0F);
  trust_ = bounded(trust_ + lesser(gain, most), 0.0F, kMostTrust);
  idle_ = trust_ == 0 && gain < kHopelessGain;
  const float enough = kEnoughTrust + (kEnoughTrustMoving - kEnoughTrust) * moving;
  trusted_ = trust_ >= enough || (trusted_ && trust_ > 0);
}

// The line's size is learnt downward more readily than upward, since movement only adds to it.
void RateTracker::learn_power(float power) {
  if (!trusted_) {
    usual_power_ = usual_power_ > square(kSilence) ? kLineMemory * usual_power_ : 0;
  } else if (usual_power_ == 0) {
    usual_power_ = power;
  } else {
    follow(usual_power_, lesser(power, 2 * usual_power_), kLineGain);
  }
}

}  // namespace pulseox::core
