#include "pulseox/oximetry/oximeter.hpp"

#include <algorithm>

#include "oximetry/estimator.hpp"
#include "simd/flush_denormals.hpp"

namespace pulseox {

Oximeter::Oximeter(double fs, const Options& options)
    : fs_(fs), options_(options), scratch_(5 * Block::kMaxSize) {
  check(fs, options);
  estimator_ = (options.method == Method::kRobust ? make_robust : make_published)(fs, options);
  due_ = samples_before(options.interval, fs);
}

Oximeter::Oximeter(Oximeter&&) noexcept = default;
Oximeter& Oximeter::operator=(Oximeter&&) noexcept = default;
Oximeter::~Oximeter() = default;

Vitals Oximeter::push(const Samples& red, const Samples& ir, const Acceleration& accel) {
  require_same_length(red.size(), ir.size());
  return run(&red, ir, accel);
}

Vitals Oximeter::push_pleth(const Samples& pleth, const Acceleration& accel) {
  require(options_.method == Method::kRobust, "only the robust method works on one channel");
  return run(nullptr, pleth, accel);
}

Vitals Oximeter::run(const Samples* red, const Samples& ir, const Acceleration& accel) {
  const std::size_t n = ir.size();
  require(samples_ == 0 || two_channels_ == (red != nullptr),
          "a stream takes either red and ir or a pleth; make a new Oximeter for the other");
  if (accel) {
    require(options_.method == Method::kRobust, "only the robust method uses accel");
    for (const Samples& axis : *accel) {
      require(axis.size() == n, "accel has ", axis.size(), " rows for ", n,
              " samples; resample it to the same rate");
    }
  }
  Vitals out;
  out.readings.reserve(nearest(static_cast<double>(n) / (fs_ * options_.interval)));
  two_channels_ = red != nullptr;

  const simd::FlushDenormals flush;
  const auto scratch = [this](std::size_t row) { return &scratch_[row * Block::kMaxSize]; };
  for (std::size_t at = 0; at < n;) {
    Block block;
    block.size = std::min<std::uint64_t>(std::min(n - at, Block::kMaxSize), due_ - samples_);
    block.ir = ir.read(at, block.size, scratch(0));
    if (red != nullptr) block.red = red->read(at, block.size, scratch(1));
    for (std::size_t axis = 0; accel && axis < 3; ++axis) {
      block.accel[axis] = (*accel)[axis].read(at, block.size, scratch(2 + axis));
    }
    estimator_->add(block, out);
    at += block.size;
    samples_ += block.size;
    if (samples_ == due_) out.readings.push_back(next_reading());
  }
  if (!out.beats.empty()) out.beat_shape = estimator_->beat_shape();
  return out;
}

Reading Oximeter::next_reading() {
  Reading reading = estimator_->read();
  reading.time = static_cast<double>(++readings_) * options_.interval;
  due_ = samples_before(static_cast<double>(readings_ + 1) * options_.interval, fs_);
  options_.curve.apply(reading);
  watch_for_swap(reading);
  return reading;
}

// An SpO2 near 70 % looks like swapped channels. So this only flags, and not where the stream has
// mostly been plausible.
void Oximeter::watch_for_swap(Reading& reading) {
  constexpr double kPatience = 5;
  if (std::isnan(reading.ratio)) return;
  const bool high = reading.ratio > kImplausibleRatio;
  (high ? high_seconds_ : plausible_seconds_) += options_.interval;
  if (high && high_seconds_ >= kPatience + 2 * plausible_seconds_) reading.status |= kMaybeSwapped;
}

void Oximeter::state(Archive& archive) {
  archive(samples_, readings_, due_, two_channels_, high_seconds_, plausible_seconds_);
  estimator_->state(archive);
}

}  // namespace pulseox
