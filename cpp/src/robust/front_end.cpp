#include "robust/front_end.hpp"

#include <algorithm>
#include <cmath>

#include "simd/kernels.hpp"

namespace pulseox::robust {
namespace {

constexpr double kLongestBridge = 0.1;  // seconds of missing samples that a beat survives
constexpr double kFastestChange = 3;    // of the light, a second: beyond a pulse of 25 %
constexpr double kHugest = 1e60;        // cubes of a pleth must not overflow

}  // namespace

FrontEnd::FrontEnd(double fs)
    : size_(frame_size(fs)),
      rate_(fs / static_cast<double>(size_)),
      span_(static_cast<std::int64_t>(nearest(0.12 * rate_))),
      level_pole_(pole(0.03, rate_)),
      drift_gain_(1 - pole(0.08, rate_)),
      watches_{{size_ == 1 ? 2 : 1, rate_}, {size_ == 1 ? 2 : 1, rate_}},
      // An LED takes a few samples to come on.
      blind_(2 + static_cast<int>(0.1 * rate_)),
      s_{PulseBand(rate_)} {}

// Mains hum is periodic, and a trace of it gets through the filters.
double FrontEnd::least_height() const {
  constexpr double kLeastPerfusion = 1e-4;
  const auto size = static_cast<double>(size_);
  const double leak = 0.1 * watches_[1].usual_step() * size * size;
  return has_red_ ? std::max(kLeastPerfusion, leak / light()) : leak;
}

bool FrontEnd::inspect(const Oddity& frame, Trace& trace) {
  const auto size = static_cast<double>(size_);
  for (std::size_t c = has_red_ ? 0 : 1; c < 2 && frame.missing == 0; ++c) {
    const bool flat = frame.step[c] == 0 && std::abs(frame.sum[c] - size * frame.last[c]) <=
                                                1e-13 * std::abs(frame.sum[c]);
    const FlatWatch::Verdict verdict = flat
                                           ? watches_[c].stayed(frame.last[c], frame.step_before[c])
                                           : watches_[c].moved(frame.step[c]);
    trace.mark_newest(verdict.frames, verdict.status);
  }

  const bool dark = has_red_ && (frame.last[0] == 0 || frame.last[1] == 0);
  gap_ = 2 * frame.missing > size_ ? gap_ + 1 : 0;
  std::uint32_t faults = dark ? kNoFinger : 0U;
  if (static_cast<double>(gap_) > kLongestBridge * rate_ || (frame.missing > 0 && dark)) {
    faults = kMissingSamples;
  }
  if (faults != 0) blind_ = 4;
  if (blind_ == 0 && !frame.plausible) faults = kMovement, blind_ = 2;
  if (frame.missing > 0) faults |= kBridged;
  if (faults != 0) trace.mark_newest(1, faults);

  const bool usable = blind_ == 0;
  if (!usable) --blind_;
  wary_ = blind_ > 0 || gap_ > 0 || watches_[0].flat() || watches_[1].flat();
  return usable;
}

void FrontEnd::add(const double* red, const double* ir, std::size_t n, Trace& trace) {
  const bool has_red = has_red_ = red != nullptr;
  if (!has_red) red = ir;
  // Local copies, which the writes to the trace cannot alias.
  State s = s_;
  const std::size_t size = size_;
  const Pair sizes = both(static_cast<double>(size));
  const double largest = has_red ? kFastestChange / rate_ : kHugest;

  for (std::size_t at = 0; at < n;) {
    simd::prefetch(red + at, 2048), simd::prefetch(ir + at, 2048);
    const std::size_t count = std::min(n - at, size - s.filled);
    s.missing += s.decimator.add(red + at, ir + at, count);
    at += count, s.filled += count;
    if (s.filled < size) break;

    const Pair last = s.decimator.last(), sum = s.decimator.sum(), step = last - s.last;
    const Pair value = s.decimator.finish(sizes), fall = s.value - value;
    Pair change = has_red ? (fall + fall) / (s.value + value) : value - s.value;
    const Pair squared = change * change, moves = step * last;
    const bool plausible = squared[0] < largest * largest && squared[1] < largest * largest;
    const std::int64_t index = trace.end();
    Frame& frame = trace.append();
    if (wary_ || s.missing > 0 || !plausible || !(std::abs(moves[0] * moves[1]) > 0)) {
      if (!inspect({last, sum, step, s.step, s.missing, plausible}, trace)) change = Pair{};
    }
    if (index % 4 == 3) watches_[0].learn(step[0]), watches_[1].learn(step[1]);
    s.value = value, s.last = last, s.step = step, s.filled = s.missing = 0;

    s.level = level_pole_ * s.level + s.band.step(change)[1];
    const double rise = s.level - trace[index - span_].level;
    s.drift += drift_gain_ * (rise - s.drift);
    frame = {s.band.value()[0], s.band.value()[1], s.level, rise - s.drift};
  }
  s_ = s;
}

}  // namespace pulseox::robust
