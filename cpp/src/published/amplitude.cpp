#include "published/amplitude.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "oximetry/estimator.hpp"
#include "published/recipe.hpp"
#include "pulseox/dsp/cascade.hpp"
#include "pulseox/dsp/history.hpp"
#include "pulseox/dsp/median.hpp"
#include "pulseox/dsp/sliding.hpp"

namespace pulseox::published {
namespace {

double mean(const double* x, std::size_t n) {
  return std::accumulate(x, x + n, 0.0) / static_cast<double>(n);
}

double range(const double* x, std::size_t n) {
  double low = x[0], high = x[0];
  for (std::size_t i = 1; i < n; ++i) low = std::min(low, x[i]), high = std::max(high, x[i]);
  return high - low;
}

// AC is the range of the high-passed window, and DC the mean of the raw one.
class PeakToPeak : public Amplitude {
 public:
  PeakToPeak(double fs, std::size_t window)
      : window_(window),
        filter_(dsp::highpass(2, kBaselineHz, fs)),
        raw_(window, Block::kMaxSize),
        pulse_(raw_) {}

  void restart(double level) override { filter_.reset(level); }

  void add(const double* x, std::size_t n) override {
    std::copy_n(x, n, raw_.extend(n));
    filter_.process(x, pulse_.extend(n), n);
  }

  double relative(double /*frequency*/) override {
    return range(pulse_.last(window_), window_) / std::abs(mean(raw_.last(window_), window_));
  }

  void state(Archive& archive) override {
    filter_.state(archive), raw_.state(archive), pulse_.state(archive);
  }

 private:
  std::size_t window_;
  dsp::Cascade filter_;
  dsp::History<double> raw_, pulse_;
};

// AC is each beat's peak over its valley after smoothing, and the median beat counts.
template <class Smoother>
class PeakValley : public Amplitude {
 public:
  PeakValley(std::size_t width, std::size_t window)
      : window_(window),
        width_(width),
        smoother_(width_),
        smooth_(window, Block::kMaxSize),
        beats_(window / 2) {}

  void restart(double level) override {
    double unused = 0;
    for (std::size_t i = 1; i < width_; ++i) smoother_.process(&level, &unused, 1);
  }

  void add(const double* x, std::size_t n) override { smoother_.process(x, smooth_.extend(n), n); }

  // Any run of one period holds one peak and one valley.
  double relative(double frequency) override {
    const std::size_t period = std::clamp<std::size_t>(nearest(1 / frequency), 2, window_);
    const std::size_t count = window_ / period;
    for (std::size_t k = 0; k < count; ++k) {
      const double* beat = smooth_.last((k + 1) * period);
      beats_[k] = range(beat, period) / std::abs(mean(beat, period));
    }
    std::sort(beats_.data(), beats_.data() + count);
    return (beats_[(count - 1) / 2] + beats_[count / 2]) / 2;
  }

  void state(Archive& archive) override { smoother_.state(archive), smooth_.state(archive); }

 private:
  std::size_t window_, width_;
  Smoother smoother_;
  dsp::History<double> smooth_;
  std::vector<double> beats_;
};

// AC is the spectrum's peak and DC its bin 0. The taper keeps DC and drift out of the peak.
class Spectral : public Amplitude {
 public:
  explicit Spectral(std::size_t window)
      : taper_(dsp::hann(window)), raw_(window, Block::kMaxSize) {}

  void restart(double /*level*/) override {}

  void add(const double* x, std::size_t n) override { std::copy_n(x, n, raw_.extend(n)); }

  double relative(double frequency) override {
    const std::size_t n = taper_.size();
    const double* x = raw_.last(n);
    const double level = mean(x, n), twice_cosine = 2 * std::cos(2 * kPi * frequency);
    double newer = 0, older = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const double next = ((x[i] / level - 1) * taper_[i] - older) + twice_cosine * newer;
      older = newer, newer = next;
    }
    return std::sqrt(newer * newer + older * (older - twice_cosine * newer));
  }

  void state(Archive& archive) override { raw_.state(archive); }

 private:
  std::vector<double> taper_;
  dsp::History<double> raw_;
};

}  // namespace

std::unique_ptr<Amplitude> make_amplitude(double fs, std::size_t window, const Options& options) {
  if (options.method == Method::kPeakToPeak) return std::make_unique<PeakToPeak>(fs, window);
  if (options.method == Method::kSpectral) return std::make_unique<Spectral>(window);
  if (options.method != Method::kPeakValley) return nullptr;
  const std::size_t width = options.smoothing_samples(fs);
  if (options.smoothing == Smoothing::kMedian) {
    return std::make_unique<PeakValley<dsp::SlidingMedian>>(width, window);
  }
  return std::make_unique<PeakValley<dsp::SlidingMean>>(width, window);
}

}  // namespace pulseox::published
