#include "pulseox/dsp/cascade.hpp"

#include <algorithm>
#include <utility>

#include "simd/flush_denormals.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {
namespace {

constexpr std::size_t kBlock = 4096;
constexpr std::size_t kSegment = Ringing::kSegment;
constexpr std::size_t kMaxSections = 1024;
constexpr std::size_t kMaxStates = std::size_t{1} << 26;

const double* first_gap(const double* x, const double* end) {
  return std::find_if(x, end, [](double v) { return !std::isfinite(v); });
}

}  // namespace

Cascade::Cascade(Sections sections, std::size_t channels)
    : kernels_(&simd::kernels()),
      sections_(std::move(sections)),
      gain_(make_monic(sections_)),
      channels_(channels) {
  const std::size_t count = sections_.size();
  require(count >= 1 && count <= kMaxSections, "a cascade has 1 to ", kMaxSections,
          " sections, not ", count);
  require(channels <= kMaxStates / count, "this cascade takes at most ", kMaxStates / count,
          " channels, not ", channels, "; time runs along the last axis");
  state_.resize(channels * count);
  saved_.resize(simd::kMaxLanes * count);
  if (!Ringing::suits(sections_)) return;
  ringing_.emplace(sections_);
  past_.resize(channels);
  saved_past_.resize(simd::kMaxLanes);
  resting_.resize(simd::kMaxLanes * count);
}

void Cascade::reset(double value, std::size_t channel) {
  settle(value, channel);
  if (ringing_) past_[channel].phase = 0;
}

void Cascade::settle(double value, std::size_t channel) {
  BiquadState* state = state_of(channel);
  value *= gain_;
  for (const Biquad& section : sections_) value = section.settle(*state++, value);
  if (ringing_) past_[channel].weights = {};
}

// A sample that is not finite always reaches the last state and stays there. So one look after a
// block replaces a test on each sample, and a spoilt state itself marks that a restart is due.
bool Cascade::healthy(std::size_t channel) {
  const std::size_t last = sections_.size() - 1;
  return std::isfinite(state_of(channel)[last].s1) &&
         (!ringing_ || std::isfinite(past_[channel].weights[2 * last]));
}

// Whether the channels from `first` on can share a vector.
bool Cascade::side_by_side(std::size_t first) const {
  if (channels_ - first < kernels_->lanes) return false;
  if (!ringing_) {
    return std::all_of(sections_.begin(), sections_.end(), [](auto& s) { return s.b0 == 1; });
  }
  const Ringing::Past* past = &past_[first];
  return std::all_of(past, past + kernels_->lanes, [&](auto& p) { return p.phase == past->phase; });
}

void Cascade::save(std::size_t first, std::size_t count) {
  std::copy_n(state_of(first), count * sections_.size(), saved_.data());
  if (ringing_) std::copy_n(&past_[first], count, saved_past_.data());
}

void Cascade::restore(std::size_t first, std::size_t lane) {
  std::copy_n(&saved_[lane * sections_.size()], sections_.size(), state_of(first + lane));
  if (ringing_) past_[first + lane] = saved_past_[lane];
}

void Cascade::run(const double* x, double* y, std::size_t n, std::size_t channel) {
  BiquadState* state = state_of(channel);
  const std::size_t count = sections_.size();
  if (!ringing_) return kernels_->cascade(sections_.data(), state, count, gain_, x, y, n);
  const Ringing& ringing = *ringing_;
  Ringing::Past& past = past_[channel];
  for (std::size_t at = 0, size = 0; at < n; at += size) {
    size = kernels_->lanes * kSegment;
    if (past.phase == 0 && size <= n - at) {
      run_segments(ringing, x + at, y + at, channel);
    } else {
      size = std::min(n - at, kSegment - past.phase);
      kernels_->cascade(sections_.data(), state, count, gain_, x + at, y + at, size);
      ringing.add(past, state, y + at, size);
    }
  }
}

// One whole segment for each lane.
void Cascade::run_segments(const Ringing& ringing, const double* x, double* y,
                           std::size_t channel) {
  const std::size_t count = sections_.size();
  const double* in[simd::kMaxLanes] = {};
  double* out[simd::kMaxLanes] = {};
  for (std::size_t c = 0; c < kernels_->lanes; ++c) {
    in[c] = x + c * kSegment;
    out[c] = y + c * kSegment;
  }
  BiquadState* states = resting_.data();
  std::swap_ranges(states, states + count, state_of(channel));
  kernels_->cascade_group(sections_.data(), states, count, gain_, in, out, kSegment);
  for (std::size_t c = 0; c < kernels_->lanes; ++c) {
    ringing.add(past_[channel], states + c * count, out[c], kSegment);
  }
}

void Cascade::run_group(const double* const* x, double* const* y, std::size_t n,
                        std::size_t first) {
  for (std::size_t at = 0, size = 0; at < n; at += size) {
    size = ringing_ ? std::min(n - at, kSegment - past_[first].phase) : n;
    const double* in[simd::kMaxLanes] = {};
    double* out[simd::kMaxLanes] = {};
    for (std::size_t c = 0; c < kernels_->lanes; ++c) {
      in[c] = x[c] + at;
      out[c] = y[c] + at;
    }
    kernels_->cascade_group(sections_.data(), state_of(first), sections_.size(), gain_, in, out,
                            size);
    for (std::size_t c = 0; ringing_ && c < kernels_->lanes; ++c) {
      ringing_->add(past_[first + c], state_of(first + c), out[c], size);
    }
  }
}

void Cascade::process_around_gaps(const double* x, double* y, std::size_t n, std::size_t channel) {
  bool restart = !healthy(channel);
  for (std::size_t i = 0; i < n; restart = true) {
    const auto good = static_cast<std::size_t>(first_gap(x + i, x + n) - (x + i));
    if (good > 0 && restart) settle(x[i], channel);
    run(x + i, y + i, good, channel);
    i += good;
    if (i == n) return;
    state_of(channel)[sections_.size() - 1].s1 = y[i++] = kNaN;
    // The channel keeps in step with the others.
    if (ringing_) past_[channel].phase = (past_[channel].phase + 1) % kSegment;
  }
}

void Cascade::process(const double* x, double* y, std::size_t n, std::size_t channel) {
  const simd::FlushDenormals flush;
  save(channel, 1);
  run(x, y, n, channel);
  if (healthy(channel)) return;
  restore(channel, 0);
  process_around_gaps(x, y, n, channel);
}

void Cascade::process_group(const double* const* x, double* const* y, std::size_t n,
                            std::size_t first) {
  const simd::FlushDenormals flush;
  save(first, kernels_->lanes);
  run_group(x, y, n, first);
  for (std::size_t c = 0; c < kernels_->lanes; ++c) {
    if (healthy(first + c)) continue;
    restore(first, c);
    process_around_gaps(x[c], y[c], n, first + c);
  }
}

void Cascade::process(const Samples* x, double* y) {
  if (channels_ == 0) return;
  const std::size_t n = x[0].size();
  double scratch[kBlock];
  for (std::size_t first = 0, width = 1; first < channels_; first += width) {
    width = side_by_side(first) ? kernels_->lanes : 1;
    const std::size_t block = kBlock / width;
    for (std::size_t at = 0; at < n; at += block) {
      const std::size_t size = std::min(block, n - at);
      const double* in[simd::kMaxLanes] = {};
      double* out[simd::kMaxLanes] = {};
      for (std::size_t c = 0; c < width; ++c) {
        in[c] = x[first + c].read(at, size, scratch + c * block);
        out[c] = y + (first + c) * n + at;
      }
      width == 1 ? process(in[0], out[0], size, first) : process_group(in, out, size, first);
    }
  }
}

void filter_zero_phase(const Sections& sections, const double* x, double* y, std::size_t n) {
  Cascade cascade(sections);
  std::size_t short_tops = 0, short_bottoms = 0;
  for (const Biquad& s : sections) short_tops += s.b2 == 0, short_bottoms += s.a2 == 0;
  const std::size_t padding = 3 * (2 * sections.size() + 1 - std::min(short_tops, short_bottoms));

  std::vector<double> head(padding), tail(padding);
  // In place, from `data` onward in steps of `direction`.
  const auto run = [&](double* data, std::size_t size, std::ptrdiff_t direction) {
    double in[kBlock], out[kBlock];
    for (std::size_t at = 0; at < size; at += kBlock) {
      const auto count = static_cast<std::ptrdiff_t>(std::min(kBlock, size - at));
      double* block = data + static_cast<std::ptrdiff_t>(at) * direction;
      for (std::ptrdiff_t i = 0; i < count; ++i) in[i] = block[i * direction];
      cascade.process(in, out, static_cast<std::size_t>(count));
      for (std::ptrdiff_t i = 0; i < count; ++i) block[i * direction] = out[i];
    }
  };
  if (x != y) std::copy_n(x, n, y);
  for (double* first = y; first < y + n;) {
    const auto size = static_cast<std::size_t>(first_gap(first, y + n) - first);
    if (size == 0) {
      *first++ = kNaN;
      continue;
    }
    double* last = first + size - 1;
    const std::size_t pad = std::min(padding, size - 1);
    for (std::size_t i = 0; i < pad; ++i) {
      head[i] = 2 * *first - first[pad - i];
      tail[i] = 2 * *last - *(last - 1 - i);
    }
    cascade.reset(pad > 0 ? head[0] : *first);
    run(head.data(), pad, 1), run(first, size, 1), run(tail.data(), pad, 1);
    cascade.reset(pad > 0 ? tail[pad - 1] : *last);
    if (pad > 0) run(&tail[pad - 1], pad, -1);
    run(last, size, -1);
    first += size;
  }
}

}  // namespace pulseox::dsp
