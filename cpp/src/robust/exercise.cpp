#include "robust/exercise.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "pulseox/dsp/peak.hpp"

namespace pulseox::robust {
namespace {

constexpr double kFirstBpm = 40, kStep = 1.5;  // the bins, in beats a minute
constexpr double kWindowSeconds = 7.5;
constexpr double kStill = 0.08;  // g, as an RMS in the pulse's band

// Trust is won while the rate's power stands out by over kProminent, and lost at up to one a
// second otherwise. The rate is given from when trust is full until it is gone.
constexpr double kProminent = 6.5, kFullTrust = 40;

double bpm(std::size_t bin) { return kFirstBpm + kStep * static_cast<double>(bin); }

std::vector<double> bins_in_bpm(std::size_t bins) {
  std::vector<double> all(bins);
  for (std::size_t bin = 0; bin < bins; ++bin) all[bin] = bpm(bin);
  return all;
}

template <class Values>
double greatest(const Values& values) {
  return *std::max_element(values.begin(), values.end());
}

// A bin's power over the mean of those around it. Against the whole spectrum, any slow noise would
// stand out.
template <class Values>
double stands_out(const Values& power, std::size_t bin) {
  constexpr std::size_t kPeak = 6, kAround = 25;
  const std::size_t first = bin > kAround ? bin - kAround : 0;
  double sum = 0, count = 0;
  for (std::size_t i = first; i < std::min(power.size(), first + 2 * kAround); ++i) {
    if (i + kPeak < bin || i > bin + kPeak) sum += power[i], ++count;
  }
  return sum > 0 ? power[bin] * count / sum : 0;
}

}  // namespace

Exercise::Exercise(double fs)
    : frame_size_(frame_size(fs)),
      rate_(fs / static_cast<double>(frame_size_)),
      thinning_(rate_ < 22 ? 1 : (rate_ < 33 ? 2 : 3)),
      taper_(dsp::hann(nearest(kWindowSeconds * rate_ / static_cast<double>(thinning_)))),
      bank_(bins_in_bpm(kBins), 60 * rate_ / static_cast<double>(thinning_)),
      s_{{PulseBand(rate_), PulseBand(rate_)}} {
  for (double& weight : taper_) weight = std::min(1.0, 6 * weight);
  s_.belief.fill(1);
}

bool Exercise::moving() const { return s_.power > kStill * kStill; }

void Exercise::add(std::array<const double*, 3> accel, std::size_t n, std::size_t unfinished,
                   Trace& trace) {
  std::int64_t index = trace.end() - static_cast<std::int64_t>((unfinished + n) / frame_size_);
  for (std::size_t at = 0; at < n; unfinished = 0) {
    const std::size_t count = std::min(n - at, frame_size_ - unfinished);
    s_.decimators[0].add(accel[0] + at, accel[1] + at, count);
    s_.decimators[1].add(accel[2] + at, accel[2] + at, count);
    at += count;
    if (unfinished + count == frame_size_) finish_frame(index++, trace);
  }
}

void Exercise::finish_frame(std::int64_t index, Trace& trace) {
  constexpr double kLargestChange = 32;  // g; keeps the state finite whatever comes in
  const Pair size = both(static_cast<double>(frame_size_));
  for (std::size_t i = 0; i < 2; ++i) {
    const Pair value = s_.decimators[i].finish(size) / (size * size), change = value - s_.last[i];
    const bool usable =
        s_.frames >= 3 && std::abs(change[0]) + std::abs(change[1]) < kLargestChange;
    s_.bands[i].step(usable ? change : Pair{});
    s_.last[i] = value;
  }
  const double axes[3] = {s_.bands[0].value()[0], s_.bands[0].value()[1], s_.bands[1].value()[0]};
  const double power = std::inner_product(axes, axes + 3, axes, 0.0);
  s_.power += (power - s_.power) * 2 / rate_;
  if (moving()) trace.mark_frame(index, kMovement);
  if (++s_.frames % static_cast<std::uint64_t>(thinning_) != 0) return;
  for (std::size_t axis = 0; axis < 3; ++axis) s_.rings[axis][s_.count % kRing] = axes[axis];
  s_.rings[3][s_.count++ % kRing] = trace[index].ir;
}

void Exercise::copy_out(std::size_t row, double* to, std::size_t n) const {
  for (std::size_t i = 0; i < n; ++i) to[i] = s_.rings[row][(s_.count - n + i) % kRing];
}

// Each axis has kLags - 1 samples more than the pulse, before it.
void Exercise::cancel(const double* pulse, const double (&axes)[3][kRing], double* rest) {
  const std::size_t n = taper_.size();
  const auto term = [&](std::size_t k) { return k < kTerms ? axes[k / kLags] + k % kLags : pulse; };
  double system[kTerms][kTerms + 1], trace = 0;
  for (std::size_t i = 0; i < kTerms; ++i) {
    for (std::size_t j = i; j <= kTerms; ++j) {
      // With some memory, a pulse that passes through the step rate is not cancelled with it.
      const double product = std::inner_product(term(i), term(i) + n, term(j), 0.0);
      system[i][j] = s_.gram[i][j] += 0.5 * (product - s_.gram[i][j]);
    }
    trace += system[i][i];
  }
  const double ridge = 0.005 * trace / kTerms + 0.001 * static_cast<double>(n);
  // Gaussian elimination on the upper triangle, which is enough for a symmetric matrix.
  for (std::size_t i = 0; i < kTerms; ++i) {
    system[i][i] += ridge;
    for (std::size_t row = i + 1; row < kTerms; ++row) {
      const double factor = system[i][row] / system[i][i];
      for (std::size_t j = row; j <= kTerms; ++j) system[row][j] -= factor * system[i][j];
    }
  }
  std::copy_n(pulse, n, rest);
  for (std::size_t i = kTerms; i-- > 0;) {
    const double weight = system[i][kTerms] / system[i][i];
    for (std::size_t row = 0; row < i; ++row) system[row][kTerms] -= weight * system[row][i];
    for (std::size_t t = 0; t < n; ++t) rest[t] -= weight * term(i)[t];
  }
}

Exercise::Spectrum Exercise::spectrum(const double* x) {
  double tapered[kRing];
  for (std::size_t i = 0; i < taper_.size(); ++i) tapered[i] = x[i] * taper_[i];
  bank_.reset();
  bank_.process(tapered, taper_.size());
  Spectrum power;
  for (std::size_t bin = 0; bin < kBins; ++bin) power[bin] = std::max(0.0, bank_.power(bin));
  return power;
}

// The rate wanders by about 2.5 bpm a second, and climbs when the effort has just risen.
void Exercise::predict() {
  constexpr int kReach = 8;
  const double effort = std::sqrt(s_.power);
  s_.usual_effort += (effort - s_.usual_effort) / 30;
  const double climb =
      2.5 * std::max(0.0, effort - s_.usual_effort) / (effort + s_.usual_effort + 0.1);
  Spectrum next;
  next.fill(1e-7);
  for (int shift = -kReach; shift <= kReach; ++shift) {
    const double off = (shift * kStep - climb) / 2.5, chance = std::exp(-0.5 * off * off);
    for (int bin = std::max(0, shift); bin < static_cast<int>(kBins) + std::min(0, shift); ++bin) {
      next[static_cast<std::size_t>(bin)] +=
          chance * s_.belief[static_cast<std::size_t>(bin - shift)];
    }
  }
  s_.belief = next;
}

void Exercise::know(double pulse_rate) {
  s_.known = pulse_rate, s_.trust = kFullTrust, s_.found = true;
  s_.usual_effort += (std::sqrt(s_.power) - s_.usual_effort) / 30;
}

void Exercise::estimate() {
  for (std::size_t bin = 0; bin < kBins && std::isfinite(s_.known); ++bin) {
    const double off = (bpm(bin) - s_.known) / 4;
    s_.belief[bin] = std::exp(-0.5 * off * off);
  }
  s_.known = kNaN;
  predict();

  const std::size_t n = taper_.size();
  double pulse[kRing], axes[3][kRing], rest[kRing];
  copy_out(3, pulse, n);
  Spectrum steps{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    copy_out(axis, axes[axis], n + kLags - 1);
    const Spectrum one = spectrum(axes[axis] + kLags - 1);
    for (std::size_t bin = 0; bin < kBins; ++bin) steps[bin] += one[bin];
  }
  cancel(pulse, axes, rest);
  const Spectrum raw = spectrum(pulse);
  Spectrum clean = spectrum(rest);
  const double loudest_step = greatest(steps) + std::pow(0.025 * static_cast<double>(n), 2);
  for (std::size_t bin = 0; bin < kBins; ++bin) {
    // What is left of the movement grows with frequency, and gathers at the step rate.
    clean[bin] /= std::pow(bpm(bin), 0.75) * (1 + 1 * steps[bin] / loudest_step);
  }
  const double peak = greatest(clean), raw_peak = greatest(raw);
  const double mean = std::accumulate(clean.begin(), clean.end(), 0.0) / kBins;
  if (!(peak > 0 && raw_peak > 0 && std::isfinite(peak + raw_peak))) {
    s_.trust = 0, s_.found = false;
    return;
  }

  // A spectrum with no clear peak moves the belief less. The raw one has a say, in case the pulse
  // is at the step rate.
  const double say = 0.7 * std::pow(std::min(1.0, peak / mean / 15), 1.5);
  for (std::size_t bin = 0; bin < kBins; ++bin) {
    s_.belief[bin] *= std::pow(clean[bin] / peak + 0.3 * raw[bin] / raw_peak + 0.03, say);
  }
  const auto top = static_cast<std::size_t>(std::max_element(s_.belief.begin(), s_.belief.end()) -
                                            s_.belief.begin());
  const double highest = s_.belief[top];
  double sum = 0, weighted = 0;
  for (std::size_t bin = 0; bin < kBins; ++bin) {
    s_.belief[bin] /= highest;
    if (bin + 3 >= top && bin <= top + 3)
      sum += s_.belief[bin], weighted += s_.belief[bin] * bpm(bin);
  }
  s_.pulse_rate = weighted / sum;

  const double prominence = stands_out(clean, top);
  s_.quality = std::min(1.0, prominence / 20);
  double gain = std::clamp(prominence - kProminent, -1.0, 4.0);
  // A peak at the step rate, or far under the movement, may be only what is left of that.
  if (steps[top] > 0.1 * loudest_step || raw[top] < 0.002 * raw_peak) gain = std::min(gain, -0.25);
  s_.trust = std::clamp(s_.trust + gain, 0.0, kFullTrust);
  s_.found = s_.trust >= kFullTrust || (s_.found && s_.trust > 0);
}

}  // namespace pulseox::robust
