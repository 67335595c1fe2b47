#include "robust/breathing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "pulseox/dsp/peak.hpp"

namespace pulseox::robust {
namespace {

constexpr double kGridHz = 2.5;
constexpr std::size_t kSlowest = 3;  // breaths a minute at bin 0; each bin is one more
constexpr std::uint64_t kHop = 16;   // grid points between spectra
constexpr double kLongestGap = 12;   // seconds without a good beat, after which it starts again

// The baseline follows breathing most closely, and the height least.
constexpr double kWeights[] = {0.55, 0.18, 0.27};

std::vector<double> frequencies(std::size_t bins) {
  std::vector<double> per_minute(bins);
  std::iota(per_minute.begin(), per_minute.end(), static_cast<double>(kSlowest));
  return per_minute;
}

}  // namespace

Breathing::Breathing(double rate) : rate_(rate), bank_(frequencies(kBins), 60 * kGridHz) {
  const std::vector<double> hann = dsp::hann(kWindow);
  for (std::size_t i = 0; i < kWindow; ++i) taper_[i] = std::min(1.0, 2 * hann[i]);
}

double Breathing::at(double now) const {
  return now - s_.last_at < kLongestGap * rate_ ? s_.breaths : kNaN;
}

void Breathing::add(const LoggedBeat& beat) {
  if (std::isnan(beat.interval) || beat.match < 0.7) return;
  const Values values{beat.baseline, beat.height, beat.interval};
  if (beat.at - s_.last_at > kLongestGap * rate_) {
    s_ = {};
    s_.last = s_.gridded = values, s_.last_at = s_.next_at = beat.at;
    return;
  }
  // Changes under these are no more than the error in measuring a beat.
  const Values least{0.003 * beat.height, 0.005 * beat.height, 0.001 * beat.interval};
  const double per_frame = 1 / (beat.at - s_.last_at);
  while (s_.next_at <= beat.at) {
    Values change;
    for (std::size_t k = 0; k < kSeries; ++k) {
      const double value =
          values[k] + (s_.last[k] - values[k]) * (beat.at - s_.next_at) * per_frame;
      change[k] = value - s_.gridded[k], s_.gridded[k] = value;
    }
    append(change, least);
    s_.next_at += rate_ / kGridHz;
    if (s_.count % kHop == 0 && 4 * s_.count >= 3 * kWindow) analyse(60 * rate_ / beat.interval);
  }
  s_.last = values, s_.last_at = beat.at;
}

// Limits outliers, and high-passes at 0.3 Hz against the slower waves of the vessels' own tone.
void Breathing::append(const Values& change, const Values& least) {
  constexpr double kPole = 0.5;
  const double gain = std::max(0.03, 1 / static_cast<double>(s_.count + 1));
  for (std::size_t k = 0; k < kSeries; ++k) {
    s_.usual_change[k] += gain * (std::abs(change[k]) - s_.usual_change[k]);
    const double scaled = std::clamp(change[k] / (s_.usual_change[k] + least[k]), -2.5, 2.5);
    s_.series[k][s_.count % kWindow] = s_.filtered[k] = kPole * s_.filtered[k] + scaled;
  }
  ++s_.count;
}

void Breathing::analyse(double pulse_rate) {
  constexpr double kMemory = 0.75;
  // A series that barely moves keeps little power beside this, and so has little say.
  constexpr double kQuiet = 500;
  // Beats sample the breathing, so nothing over half their rate can be seen.
  const std::size_t bins = std::min(kBins, nearest(pulse_rate / 2));
  for (double& power : s_.spectrum) power *= kMemory;
  s_.weight = kMemory * s_.weight + 1;
  for (std::size_t k = 0; k < kSeries; ++k) {
    double x[kWindow], power[kBins], total = kQuiet;
    for (std::size_t i = 0; i < kWindow; ++i)
      x[i] = taper_[i] * s_.series[k][(s_.count + i) % kWindow];
    bank_.reset();
    bank_.process(x, kWindow);
    for (std::size_t bin = 0; bin < kBins; ++bin) power[bin] = bank_.power(bin);
    total = std::accumulate(power, power + bins, total);
    const double scale = kWeights[k] / total;
    for (std::size_t bin = 0; bin < bins; ++bin) s_.spectrum[bin] += scale * power[bin];
  }
  decide();
}

void Breathing::decide() {
  const auto& power = s_.spectrum;
  // A slow breath is no sine, and its second harmonic may be the taller peak.
  std::array<double, kBins> support = power;
  for (std::size_t bin = 0; 2 * bin + kSlowest < kBins; ++bin) {
    support[bin] += std::min(0.7 * power[2 * bin + kSlowest], power[bin]);
  }
  auto top =
      static_cast<std::size_t>(std::max_element(&support[1], &support[kBins - 1]) - &support[0]);
  double rival = 0, share = 0;
  for (std::size_t bin = 0; bin < kBins; ++bin) {
    const std::size_t apart = bin > top ? bin - top : top - bin;
    if (apart > 3) rival = std::max(rival, support[bin]);
    if (apart <= 2) share += power[bin] / s_.weight;
  }
  // The first spectra have had little averaging.
  const bool clear = share > 0.19 + 0.1 / s_.weight && rival < 0.95 * support[top];
  const double offset = dsp::vertex(power[top - 1], power[top], power[top + 1]);
  s_.breaths = clear ? static_cast<double>(kSlowest + top) + offset : kNaN;
}

}  // namespace pulseox::robust
