#include "robust/front_end.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/dsp/butterworth.hpp"

namespace pulseox::robust {
namespace {

constexpr double kLongestBridge = 0.1;  // seconds of missing samples that a beat survives
constexpr double kHugest = 1e60;        // cubes of the samples must not overflow

}  // namespace

FrontEnd::FrontEnd(double fs)
    : size_(frame_size(fs)),
      rate_(fs / static_cast<double>(size_)),
      channels_{{{{}, {size_ == 1 ? 2 : 1, rate_}}, {{}, {size_ == 1 ? 2 : 1, rate_}}}},
      smoothing_(smoothing_filter(rate_)),
      span_(static_cast<std::int64_t>(nearest(0.12 * rate_))),
      pulse_pole_(pole(kPulseCorner, rate_)),
      level_pole_(pole(0.03, rate_)),
      drift_gain_(1 - pole(0.08, rate_)),
      // Three times the light level in a second: beyond a pulse of 25 %.
      largest_change_(3 / rate_),
      // An LED takes a few samples to come on.
      blind_(2 + static_cast<int>(0.1 * rate_)) {}

dsp::Biquad smoothing_filter(double rate) {
  return dsp::lowpass(2, std::min(6.0, 0.35 * rate), rate)[0];
}

double FrontEnd::delay() const {
  // The group delay at 0 Hz, of a low-pass whose numerator is symmetric.
  const dsp::Biquad& s = smoothing_;
  return 1 - (s.a1 + 2 * s.a2) / (1 + s.a1 + s.a2) + 0.5 * static_cast<double>(span_);
}

// Mains hum is periodic, and a trace of it gets through the filters.
double FrontEnd::least_height() const {
  constexpr double kLeastPerfusion = 1e-4;
  const auto size = static_cast<double>(size_);
  const double leak = 0.1 * channels_[1].flat.usual_step() * size * size;
  return has_red_ ? std::max(kLeastPerfusion, leak / light()) : leak;
}

inline FlatWatch::Verdict FrontEnd::watch(Channel& channel) const {
  const Decimator& frame = channel.decimator;
  const bool flat = frame.last() == channel.flat.value() &&
                    std::abs(frame.sum() - static_cast<double>(size_) * frame.last()) <=
                        1e-13 * std::abs(frame.sum());
  return flat ? channel.flat.stayed() : channel.flat.moved(frame.last());
}

template <bool Pair>
inline void FrontEnd::finish_frame(Trace& trace) {
  const auto size = static_cast<double>(size_);
  const double missing =
      std::max(channels_[0].decimator.missing(), channels_[1].decimator.missing());
  std::uint32_t faults = 0;
  FlatWatch::Verdict flat[2];
  double change[2] = {};
  for (std::size_t c = Pair ? 0 : 1; c < 2; ++c) {
    Channel& channel = channels_[c];
    if (missing == 0) flat[c] = watch(channel);
    if (Pair && channel.decimator.last() == 0) faults |= kNoFinger;
    const double before = channel.value, value = channel.value = channel.decimator.finish(size);
    change[c] = Pair ? 2 * (before - value) / (before + value) : value - before;
  }

  const double largest = Pair ? largest_change_ : kHugest;
  const bool plausible = std::abs(change[0]) < largest && std::abs(change[1]) < largest;
  if (missing > 0 || faults != 0 || blind_ > 0 || !plausible) {
    gap_ = missing > size / 2 ? gap_ + 1 : 0;
    if (static_cast<double>(gap_) > kLongestBridge * rate_ || (missing > 0 && faults != 0)) {
      faults = kMissingSamples;
    }
    if (faults != 0) blind_ = 4;
    if (blind_ == 0 && !plausible) faults = kMovement, blind_ = 2;
    if (blind_ > 0) --blind_, change[0] = change[1] = 0;
  } else {
    gap_ = 0;
  }

  Frame frame = trace[trace.end() - 1];
  const double ir = smoothing_.step(channels_[1].smoothing, change[1]);
  if (Pair)
    frame.red = pulse_pole_ * frame.red + smoothing_.step(channels_[0].smoothing, change[0]);
  frame.ir = pulse_pole_ * frame.ir + ir;
  frame.level = level_pole_ * frame.level + ir;
  const double rise = frame.level - trace[trace.end() - span_].level;
  drift_ += drift_gain_ * (rise - drift_);
  frame.slope = rise - drift_;
  trace.append(frame);

  if (faults != 0) trace.mark_newest(1, faults);
  if (missing > 0) trace.mark_newest(1, kBridged);
  for (const FlatWatch::Verdict& verdict : flat) {
    if (verdict.status != 0) trace.mark_newest(verdict.frames, verdict.status);
  }
}

template <bool Pair>
void FrontEnd::run(const double* red, const double* ir, std::size_t n, Trace& trace) {
  for (std::size_t at = 0; at < n;) {
    const std::size_t count = std::min(n - at, size_ - filled_);
    if (Pair) channels_[0].decimator.add(red + at, count);
    channels_[1].decimator.add(ir + at, count);
    at += count, filled_ += count;
    if (filled_ == size_) filled_ = 0, finish_frame<Pair>(trace);
  }
}

void FrontEnd::add(const double* red, const double* ir, std::size_t n, Trace& trace) {
  has_red_ = red != nullptr;
  has_red_ ? run<true>(red, ir, n, trace) : run<false>(red, ir, n, trace);
}

}  // namespace pulseox::robust
