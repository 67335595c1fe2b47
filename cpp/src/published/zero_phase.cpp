// log_rms with both filters run forward and backward.
//
// A long recording is filtered in pieces, so that memory does not grow with it. Each piece has
// margins in which the slowest pole decays by 1e-9, so the joins do not show.
#include <algorithm>
#include <cmath>
#include <vector>

#include "oximetry/estimator.hpp"
#include "published/recipe.hpp"
#include "pulseox/dsp/cascade.hpp"
#include "pulseox/oximetry/oximeter.hpp"

namespace pulseox {
namespace {

using published::kStepShare;

std::size_t settling_samples(const dsp::Sections& sections) {
  double radius = 0;
  for (const dsp::Biquad& s : sections) {
    const std::complex<double> spread = std::sqrt(std::complex<double>(s.a1 * s.a1 - 4 * s.a2));
    radius = std::max(radius, std::abs(std::abs(s.a1) + spread) / 2);
  }
  return nearest(std::log(1e-9) / std::log(radius));
}

struct Channel {
  std::vector<double> level, s;

  // Samples at which the filters must start again become NaN, and their cause is noted.
  void load(const Samples& samples, std::size_t first, double fs, std::vector<std::uint8_t>& why) {
    const std::size_t n = why.size(), second = nearest(fs);
    s.resize(n);
    const double* x = samples.read(first, n, s.data());
    level.assign(x, x + n);
    const auto drop = [&](std::size_t i, Status cause) {
      level[i] = kNaN, why[i] |= static_cast<std::uint8_t>(cause);
    };
    for (std::size_t i = 0, same = 1; i < n; ++i) {
      same = i > 0 && x[i] == x[i - 1] ? same + 1 : 1;
      if (!std::isfinite(x[i])) {
        drop(i, kMissingSamples);
      } else if (x[i] == 0 || same >= second) {
        drop(i, kNoFinger);
      } else if (i > 0 && std::abs(x[i] - x[i - 1]) >= kStepShare * std::abs(x[i - 1])) {
        drop(i, kMovement);
      }
    }
  }

  void normalise(const dsp::Sections& ac, const dsp::Sections& dc) {
    dsp::filter_zero_phase(ac, level.data(), s.data(), s.size());
    dsp::filter_zero_phase(dc, level.data(), level.data(), s.size());
    for (std::size_t i = 0; i < s.size(); ++i) s[i] /= level[i];
  }
};

}  // namespace

Vitals analyze_zero_phase(const Samples& red, const Samples& ir, double fs,
                          const Options& options) {
  check(fs, options);
  require(options.method == Method::kLogRms, "only the log_rms method has a zero-phase form");
  require_same_length(red.size(), ir.size());
  const dsp::Sections ac = published::ac_filter(fs, options);
  const dsp::Sections dc = published::dc_filter(fs, options);
  published::WindowMeter meter(fs, options);
  const std::size_t window = meter.size();
  const std::size_t margin = std::max(settling_samples(ac), settling_samples(dc));

  Vitals out;
  Channel channels[2];
  std::vector<std::uint8_t> why;
  std::size_t first = 0, good_until = 0;
  for (std::uint64_t k = 1;; ++k) {
    const double time = static_cast<double>(k) * options.interval;
    const std::size_t end = samples_before(time, fs);
    if (end > ir.size()) return out;
    if (end < window) continue;
    if (end > good_until) {
      first = end - std::min(end, window + margin);
      good_until = end + 6 * margin;
      why.assign(std::min(ir.size(), good_until + margin) - first, 0);
      channels[0].load(red, first, fs, why), channels[1].load(ir, first, fs, why);
      for (Channel& channel : channels) channel.normalise(ac, dc);
    }
    const std::size_t start = end - window - first;
    Reading reading;
    for (std::size_t i = start; i < start + window; ++i) reading.status |= why[i];
    if (reading.status == 0) {
      meter.fill(&channels[0].s[start] + window, &channels[1].s[start] + window);
      reading = meter.measure();
    }
    reading.time = time - options.window / 2;
    options.curve.apply(reading);
    out.readings.push_back(reading);
  }
}

}  // namespace pulseox
