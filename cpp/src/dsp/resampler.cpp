#include "pulseox/dsp/resampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "pulseox/numbers.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {
namespace {

// std::cyl_bessel_i is missing from Apple's library.
double bessel_i0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; term > 1e-17 * sum; ++k) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

// A sinc under a Kaiser window, reaching `half` taps to each side.
double tap(double offset, double half, double period) {
  constexpr double kBeta = 5;
  if (offset == 0) return bessel_i0(kBeta);
  const double angle = kPi * offset / period, along = offset / half;
  return std::sin(angle) / angle * bessel_i0(kBeta * std::sqrt(1 - along * along));
}

}  // namespace

Resampler::Resampler(std::size_t up, std::size_t down) {
  require(up >= 1 && down >= 1 && std::max(up, down) <= kMaxFactor, "up and down must be 1 to ",
          kMaxFactor, ", not ", up, " and ", down);
  up_ = up / std::gcd(up, down);
  down_ = down / std::gcd(up, down);
  const std::uint64_t period = std::max(up_, down_);
  half_ = period == 1 ? 0 : 10 * period;
  taps_ = static_cast<std::size_t>(2 * half_ / up_ + 1);
  phases_.resize(up_ * taps_);
  history_.resize(2 * taps_);
  const auto half = static_cast<double>(half_);
  for (std::uint64_t k = 0; k <= 2 * half_; ++k) {
    phases_[k % up_ * taps_ + taps_ - 1 - k / up_] =
        tap(static_cast<double>(k) - half, half, static_cast<double>(period));
  }
  const double sum = std::accumulate(phases_.begin(), phases_.end(), 0.0);
  for (double& coefficient : phases_) coefficient *= static_cast<double>(up_) / sum;
}

std::size_t Resampler::outputs_for(std::size_t n, bool last) const {
  const std::uint64_t reach = (read_ + n) * up_, wait = last ? 0 : half_;
  return reach <= wait ? 0 : static_cast<std::size_t>((reach - wait - 1) / down_ + 1 - written_);
}

std::size_t Resampler::feed(const double* x, std::size_t n, double* y, std::uint64_t limit) {
  std::size_t count = 0;
  std::size_t at = read_ % taps_;
  for (std::size_t i = 0; i < n; ++i) {
    history_[at] = history_[at + taps_] = x[i];
    if (++at == taps_) at = 0;
    for (; count < limit && written_ * down_ + half_ < (read_ + 1) * up_; ++written_) {
      const std::uint64_t phase = written_ * down_ + half_ - read_ * up_;
      y[count++] = kernels_->dot(&phases_[phase * taps_], &history_[at], taps_);
    }
    ++read_;
  }
  return count;
}

std::size_t Resampler::process(const double* x, std::size_t n, double* y) {
  return feed(x, n, y, outputs_for(n, false));
}

std::size_t Resampler::finish(double* y) {
  const std::size_t owed = outputs_for(0, true);
  const double zero = 0;
  for (std::size_t count = 0; count < owed;) count += feed(&zero, 1, y + count, owed - count);
  std::fill(history_.begin(), history_.end(), 0);
  read_ = written_ = 0;
  return owed;
}

}  // namespace pulseox::dsp
