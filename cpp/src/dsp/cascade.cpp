#include "pulseox/dsp/cascade.hpp"

#include <algorithm>
#include <utility>

#include "simd/flush_denormals.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {
namespace {

constexpr std::size_t kBlock = 4096;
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
}

void Cascade::reset(double value, std::size_t channel) {
  BiquadState* state = state_of(channel);
  value *= gain_;
  for (const Biquad& section : sections_) value = section.settle(*state++, value);
}

// A sample that is not finite always reaches the last state and stays there. So one look after a
// block replaces a test on each sample, and a spoilt state itself marks that a restart is due.
bool Cascade::healthy(std::size_t channel) {
  return std::isfinite(state_of(channel)[sections_.size() - 1].s1);
}

void Cascade::process_around_gaps(const double* x, double* y, std::size_t n, std::size_t channel) {
  BiquadState* state = state_of(channel);
  bool restart = !healthy(channel);
  for (std::size_t i = 0; i < n; restart = true) {
    const auto good = static_cast<std::size_t>(first_gap(x + i, x + n) - (x + i));
    if (good > 0 && restart) reset(x[i], channel);
    kernels_->cascade(sections_.data(), state, sections_.size(), gain_, x + i, y + i, good);
    i += good;
    if (i < n) state[sections_.size() - 1].s1 = y[i++] = kNaN;
  }
}

void Cascade::process(const double* x, double* y, std::size_t n, std::size_t channel) {
  const simd::FlushDenormals flush;
  const std::size_t count = sections_.size();
  BiquadState* state = state_of(channel);
  std::copy_n(state, count, saved_.data());
  kernels_->cascade(sections_.data(), state, count, gain_, x, y, n);
  if (healthy(channel)) return;
  std::copy_n(saved_.data(), count, state);
  process_around_gaps(x, y, n, channel);
}

void Cascade::process_group(const double* const* x, double* const* y, std::size_t n,
                            std::size_t first) {
  const simd::FlushDenormals flush;
  const std::size_t count = sections_.size();
  std::copy_n(state_of(first), kernels_->lanes * count, saved_.data());
  kernels_->cascade_group(sections_.data(), state_of(first), count, gain_, x, y, n);
  for (std::size_t c = 0; c < kernels_->lanes; ++c) {
    if (healthy(first + c)) continue;
    std::copy_n(&saved_[c * count], count, state_of(first + c));
    process_around_gaps(x[c], y[c], n, first + c);
  }
}

void Cascade::process(const Samples* x, double* y) {
  if (channels_ == 0) return;
  const std::size_t n = x[0].size();
  const bool monic =
      std::all_of(sections_.begin(), sections_.end(), [](const Biquad& s) { return s.b0 == 1; });
  double scratch[kBlock];
  for (std::size_t first = 0, width = 1; first < channels_; first += width) {
    width = monic && channels_ - first >= kernels_->lanes ? kernels_->lanes : 1;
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
