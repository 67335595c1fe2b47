#include "pulseox/oximetry/oximeter.hpp"

#include <algorithm>

#include "oximetry/accel_pacer.hpp"
#include "oximetry/estimator.hpp"
#include "oximetry/timeline.hpp"
#include "simd/flush_denormals.hpp"
#include "swap_watch.hpp"
#include "waveform.hpp"

namespace pulseox {

Oximeter::Oximeter(double fs, const Options& options)
    : fs_(fs), options_(options), scratch_(7 * Block::kMaxSize) {
  check(fs, options);
  estimator_ = (options.method == Method::kRobust ? make_robust : make_published)(fs, options);
  due_ = samples_before(options.interval, fs);
  if (options.accel_fs > 0) pacer_ = std::make_unique<AccelPacer>(options.accel_fs, fs);
  if (options.waveform) filters_.assign(2, core::WaveformFilter<double>(fs));
}

Oximeter::Oximeter(Oximeter&&) noexcept = default;
Oximeter& Oximeter::operator=(Oximeter&&) noexcept = default;
Oximeter::~Oximeter() = default;

Vitals Oximeter::push(const Samples& red, const Samples& ir, const Acceleration& accel,
                      const Times& time, const GreenLight& green) {
  require_same_length(red.size(), ir.size());
  if (green) {
    require(options_.method == Method::kRobust, "only the robust method uses green");
    require(green->size() == ir.size(), "green has ", green->size(), " samples and ir has ",
            ir.size(), "; give the same number of each");
  }
  return run(&red, ir, accel, time, green);
}

Vitals Oximeter::push_pleth(const Samples& pleth, const Acceleration& accel, const Times& time) {
  require(options_.method == Method::kRobust, "only the robust method works on one channel");
  return run(nullptr, pleth, accel, time, {});
}

void Oximeter::check_push(bool two_channels, std::size_t size, const Acceleration& accel,
                          const Times& time) {
  require(samples_ == 0 || two_channels_ == two_channels,
          "a stream takes either red and ir or a pleth; make a new Oximeter for the other");
  if (accel) {
    require(options_.method == Method::kRobust, "only the robust method uses accel");
    for (const Samples& axis : *accel) {
      require(axis.size() == (pacer_ ? accel->front().size() : size), "accel has ", axis.size(),
              " rows for ", size, " samples; give its own rate as accel_fs");
    }
  }
  require(samples_ == 0 || size == 0 || timed_ == time.has_value(),
          "a stream takes time in every push or in none; call reset() to change over");
  if (time) {
    require(time->size() == size, "time has ", time->size(), " values for ", size,
            " samples; give one for each sample, or one number for the packet");
    if (!timeline_) timeline_ = std::make_unique<Timeline>(fs_);
    timeline_->check(*time);
  }
}

Vitals Oximeter::run(const Samples* red, const Samples& ir, const Acceleration& accel,
                     const Times& time, const GreenLight& green) {
  const std::size_t n = ir.size();
  check_push(red != nullptr, n, accel, time);
  Vitals out;
  if (n > Block::kMaxSize) {
    out.readings.reserve(nearest(static_cast<double>(n) / (fs_ * options_.interval)));
  }
  if (options_.waveform) {
    out.waveform.red.reserve(n);
    out.waveform.ir.reserve(n);
    out.waveform.delay = filters_[0].delay();
  }
  if (n > 0) timed_ = time.has_value();
  two_channels_ = red != nullptr;
  if (pacer_ && accel) pacer_->add(*accel);

  // The default method keeps clear of denormal numbers itself, as it must on a chip.
  std::optional<simd::FlushDenormals> flush;
  if (options_.method != Method::kRobust) flush.emplace();
  const auto scratch = [this](std::size_t row) { return &scratch_[row * Block::kMaxSize]; };
  for (std::size_t at = 0; at < n; at += Block::kMaxSize) {
    Block block;
    block.size = std::min(n - at, Block::kMaxSize);
    block.ir = ir.read(at, block.size, scratch(0));
    if (red != nullptr) block.red = red->read(at, block.size, scratch(1));
    if (pacer_) pacer_->take(block.size, {scratch(2), scratch(3), scratch(4)});
    if (pacer_ && pacer_->started()) block.accel = {scratch(2), scratch(3), scratch(4)};
    for (std::size_t axis = 0; accel && !pacer_ && axis < 3; ++axis) {
      block.accel[axis] = (*accel)[axis].read(at, block.size, scratch(2 + axis));
    }
    if (green) block.green = green->read(at, block.size, scratch(6));
    if (options_.waveform) draw(block, out.waveform);
    if (time) {
      timeline_->add(block, time->read(at, block.size, scratch(5)),
                     [&](const Block& even) { measure(even, out); });
    } else {
      measure(block, out);
    }
  }
  if (pacer_) pacer_->keep_in_step();
  finish(out);
  return out;
}

Vitals Oximeter::advance(double now) {
  require(samples_ == 0 || timed_,
          "advance needs a stream with times; give time in every push, or push NaN for the "
          "samples that never came");
  if (!timeline_) timeline_ = std::make_unique<Timeline>(fs_);
  std::optional<simd::FlushDenormals> flush;
  if (options_.method != Method::kRobust) flush.emplace();
  Vitals out;
  if (options_.waveform) out.waveform.delay = filters_[0].delay();
  timeline_->advance(now, [&](const Block& even) { measure(even, out); });
  finish(out);
  return out;
}

std::uint64_t Oximeter::dropped() const { return timeline_ ? timeline_->dropped() : 0; }

void Oximeter::finish(Vitals& out) {
  if (!out.readings.empty()) latest_ = out.readings.back();
  if (!out.beats.empty()) out.beat_shape = estimator_->beat_shape();
}

void Oximeter::draw(const Block& block, Waveform& out) {
  // More blood lets less light through, while a pleth already has its pulses upward.
  const bool light = block.red != nullptr;
  for (std::size_t i = 0; i < block.size; ++i) {
    out.ir.push_back(filters_[0].step(light ? -block.ir[i] : block.ir[i]));
    out.red.push_back(light ? filters_[1].step(-block.red[i]) : kNaN);
  }
}

// Gives the block to the method, and stops wherever a reading is due.
void Oximeter::measure(Block block, Vitals& out) {
  for (std::size_t left = block.size; left > 0; left -= block.size) {
    block.size = std::min<std::uint64_t>(left, due_ - samples_);
    estimator_->add(block, out);
    samples_ += block.size;
    if (samples_ == due_) out.readings.push_back(next_reading());
    block.ir += block.size;
    if (block.red != nullptr) block.red += block.size;
    if (block.green != nullptr) block.green += block.size;
    for (const double*& axis : block.accel) {
      if (axis != nullptr) axis += block.size;
    }
  }
}

Reading Oximeter::next_reading() {
  Reading reading = estimator_->read();
  reading.time = static_cast<double>(++readings_) * options_.interval;
  due_ = samples_before(static_cast<double>(readings_ + 1) * options_.interval, fs_);
  options_.curve.apply(reading);
  core::SwapWatch watch{swap_balance_};
  if (watch.suspects(reading.ratio, options_.interval)) reading.status |= kMaybeSwapped;
  swap_balance_ = watch.balance;
  return reading;
}

void Oximeter::state(Archive& archive) {
  archive(samples_, readings_, due_, two_channels_, swap_balance_);
  estimator_->state(archive);
  archive(latest_, filters_, timed_);
  if (pacer_) pacer_->state(archive);
  if (!timed_) return;
  if (!timeline_) timeline_ = std::make_unique<Timeline>(fs_);
  timeline_->state(archive);
}

}  // namespace pulseox
