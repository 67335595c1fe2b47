// The default method, whose source is in cpp/core, as the host's engine uses it.
#include <algorithm>

#include "oximetry/estimator.hpp"
#include "robust/step.hpp"
#include "simd/kernels.hpp"
#include "stream.hpp"

namespace pulseox {
namespace {

static_assert(kShapePoints == core::kOutlinePoints);

constexpr int kDoublesInCacheLine = 8;
constexpr std::size_t kPrefetchBytes = 2048;

// These two describe a reading's own values, and not something that happened before it.
constexpr std::uint32_t kOwnFlags = kHeld | kWarmingUp;

Reading widened(const pulseox_reading& reading) {
  return {reading.time,
          reading.spo2,
          reading.ratio,
          reading.pulse_rate,
          reading.respiration_rate,
          reading.perfusion_index,
          reading.quality,
          reading.age,
          reading.status};
}

using Step = bool (*)(void* stream, const StreamInput& input, pulseox_reading& reading);

Step quickest_step() {
#ifdef PULSEOX_X86
  constexpr std::size_t kAvx2Lanes = 4;
  if (simd::kernels().lanes >= kAvx2Lanes) return step_with_avx2;
#endif
  return [](void* stream, const StreamInput& input, pulseox_reading& reading) {
    return step(*static_cast<core::Stream<double>*>(stream), input, reading);
  };
}

class Robust : public Estimator {
 public:
  Robust(double fs, const Options& options)
      : settings_{fs, static_cast<float>(options.hold), static_cast<float>(options.averaging)},
        stream_(settings_) {
    latest_.status = kWarmingUp;
  }

  void add(const Block& block, Vitals& out) override {
    if (!started_ && block.red == nullptr) {
      settings_.two_colours = false;
      stream_ = core::Stream<double>(settings_);
    }
    started_ = true;
    const double* red = block.red != nullptr ? block.red : block.ir;
    for (std::size_t at = 0; at < block.size;) {
      const int count = std::min(static_cast<int>(block.size - at), stream_.room());
      StreamInput input{red + at, block.ir + at, nullptr, {}, count};
      if (block.green != nullptr) input.green = block.green + at;
      for (std::size_t axis = 0; axis < 3 && block.accel[0] != nullptr; ++axis) {
        input.accel[axis] = block.accel[axis] + at;
      }
      // Memory is slower than the method, unless the next second is asked for now.
      for (int ahead = 0; ahead < count; ahead += kDoublesInCacheLine) {
        simd::prefetch(input.red + ahead, kPrefetchBytes);
        simd::prefetch(input.ir + ahead, kPrefetchBytes);
      }
      pulseox_reading reading;
      if (step_(&stream_, input, reading)) take(reading, out);
      at += static_cast<std::size_t>(count);
    }
  }

  Reading read() override {
    Reading reading = latest_;
    reading.status |= raised_;
    raised_ = 0;
    return reading;
  }

  std::array<double, kShapePoints> beat_shape() const override {
    const float* sum = stream_.method().shape().points;
    const auto [low, high] = std::minmax_element(sum, sum + kShapePoints);
    std::array<double, kShapePoints> shape{};
    for (std::size_t i = 0; i < kShapePoints && *high > *low; ++i) {
      shape[i] = (sum[i] - *low) / (*high - *low);
    }
    return shape;
  }

  void state(Archive& archive) override { archive(stream_, latest_, raised_, started_); }

 private:
  void take(const pulseox_reading& reading, Vitals& out) {
    latest_ = widened(reading);
    raised_ |= reading.status & ~kOwnFlags;
    for (pulseox_beat beat; stream_.next_beat(beat);) {
      out.beats.push_back({beat.time, beat.interval, beat.match});
    }
  }

  Step step_ = quickest_step();
  core::Settings settings_;
  core::Stream<double> stream_;
  Reading latest_;
  std::uint32_t raised_ = 0;  // the flags of every second since the last read()
  bool started_ = false;
};

}  // namespace

std::unique_ptr<Estimator> make_robust(double fs, const Options& options) {
  return std::make_unique<Robust>(fs, options);
}

}  // namespace pulseox
