#include "beats/smooth_wave.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "pulseox/numbers.hpp"

namespace pulseox {
namespace smooth_wave {

// Hz. From here up, a parabola through three points places a peak to within a millisecond.
constexpr double kLeastRate = 100;
// s, the Gaussian's SD: half the power at 6.6 Hz. Less lets ripples pass for peaks and notches, and
// more moves the onset earlier and fills the notch. A Gaussian adds no ripple of its own.
constexpr double kSmoothing = 0.02;
constexpr double kReach = 4;  // SDs

// Keeps every sample, and puts Catmull and Rom's cubic between them.
std::vector<double> finer(const Samples& pleth, std::size_t factor) {
  std::vector<double> copy(pleth.size());
  const double* x = pleth.read(0, pleth.size(), copy.data());
  std::vector<double> out(pleth.size() * factor, kNaN);
  for (std::size_t i = 1; i + 2 < pleth.size(); ++i) {
    const double step = x[i + 1] - x[i];
    const double before = (x[i + 1] - x[i - 1]) / 2 - step;
    const double after = (x[i + 2] - x[i]) / 2 - step;
    for (std::size_t k = 0; k < factor; ++k) {
      const double u = static_cast<double>(k) / static_cast<double>(factor);
      out[i * factor + k] = x[i] + u * (step + (1 - u) * ((1 - u) * before - u * after));
    }
  }
  return out;
}

// The mean of each so many samples.
std::vector<double> coarser(const Samples& pleth, std::size_t factor) {
  constexpr std::size_t kPointsAtOnce = 512;
  std::vector<double> out(pleth.size() / factor);
  std::vector<double> scratch(kPointsAtOnce * factor);
  for (std::size_t first = 0; first < out.size(); first += kPointsAtOnce) {
    const std::size_t count = std::min(kPointsAtOnce, out.size() - first);
    const double* x = pleth.read(first * factor, count * factor, scratch.data());
    for (std::size_t i = 0; i < count; ++i, x += factor) {
      out[first + i] = std::accumulate(x, x + factor, 0.0) / static_cast<double>(factor);
    }
  }
  return out;
}

std::vector<double> smoothed(const std::vector<double>& x, double deviation) {
  const auto reach = static_cast<std::size_t>(std::ceil(kReach * deviation));
  std::vector<double> weights(2 * reach + 1);
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const double u = (static_cast<double>(k) - static_cast<double>(reach)) / deviation;
    weights[k] = std::exp(-u * u / 2);
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<double> out(x.size(), kNaN);
  for (std::size_t i = reach; i + reach < x.size(); ++i) {
    double sum = weights[reach] * x[i];
    for (std::size_t k = 1; k <= reach; ++k) sum += weights[reach + k] * (x[i - k] + x[i + k]);
    if (std::isfinite(sum)) out[i] = sum / total;
  }
  return out;
}

}  // namespace smooth_wave

SmoothWave::SmoothWave(const Samples& pleth, double fs) {
  if (fs < smooth_wave::kLeastRate) {
    const double factor = std::ceil(smooth_wave::kLeastRate / fs);
    rate_ = fs * factor;
    points_ = smooth_wave::finer(pleth, static_cast<std::size_t>(factor));
  } else {
    const double factor = std::floor(fs / smooth_wave::kLeastRate);
    rate_ = fs / factor;
    start_ = (factor - 1) / 2 / fs;
    points_ = smooth_wave::coarser(pleth, static_cast<std::size_t>(factor));
  }
  points_ = smooth_wave::smoothed(points_, smooth_wave::kSmoothing * rate_);
}

double SmoothWave::operator[](std::ptrdiff_t place) const {
  const auto index = static_cast<std::size_t>(place);
  return index < points_.size() ? points_[index] : kNaN;
}

std::ptrdiff_t SmoothWave::points_in(double seconds) const {
  return static_cast<std::ptrdiff_t>(std::floor(seconds * rate_ + 0.5));
}

std::ptrdiff_t SmoothWave::place_at(double time) const { return points_in(time - start_); }

void SmoothWave::turn_over() {
  for (double& point : points_) point = -point;
}

}  // namespace pulseox
