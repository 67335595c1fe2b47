// An integer oximeter for a Cortex-M4, with the MAX32664's sample widths, curve format and output
// units. The method is our own: the hub's is closed.
//
// Samples are averaged down to about 25 Hz and band-passed. Once a second, over the last eight, R
// is the ratio of the channels' RMS over their level, and the pulse rate is from the period.
#pragma once

#include "biquad.hpp"
#include "period.hpp"
#include "sliding_rms.hpp"
#include "trace.hpp"

namespace pulseox {
namespace fixed {

class Max32664 {
 public:
  using Word = int32_t;
  static constexpr uint8_t kTarget = 1, kStages = 18;
  static constexpr uint16_t kMaxWindow = 360;

  // `pulseox export` works these out for a rate and a curve.
  struct Config {
    uint32_t microhertz;  // the sample rate
    uint8_t decimation;
    int32_t reciprocal;  // 1 / decimation, Q30
    uint16_t window;     // in decimated samples
    uint8_t post_shift;
    Section band_pass[2];
    int32_t rate_scale;                   // the pulse rate × 10, times its period in Q12 samples
    int32_t curve[3];                     // a, b and c × 100000
    int32_t lowest_ratio, highest_ratio;  // where the curve holds, Q16
  };

  // The values are 0 unless `status` is free of the flags that withhold them.
  struct Reading {
    int32_t ratio;       // R × 1000
    int32_t spo2;        // % × 10; withheld by kOutOfRange too
    int32_t pulse_rate;  // beats a minute × 10
    int32_t perfusion;   // % × 100
    int32_t status;      // Flag bits; the five that withhold are in kWithheld
  };
  static constexpr int32_t kWithheld = kWarmingUp | kNoFinger | kNoPulse | kClipping | kMovement;

  // Takes samples from 0 to 2^19 - 1. Returns true once a second, when there is a new reading.
  template <class Probe = NoProbe>
  bool push(const Config& config, int32_t red, int32_t ir, Probe&& probe = Probe{}) {
    add(red_, red);
    add(ir_, ir);
    if (++summed_ == config.decimation) advance(config);
    clock_ += 1000000;
    const bool due = clock_ >= config.microhertz;
    if (due) {
      clock_ -= config.microhertz;
      measure(config);
    }
    trace(red, ir, probe);
    return due;
  }

  // Gives each stage to a probe, as of the last push, whose samples these must be.
  template <class Probe>
  void trace(int32_t red, int32_t ir, Probe& probe) const {
    const int32_t stages[kStages] = {red,
                                     ir,
                                     red_.level,
                                     ir_.level,
                                     red_.dc,
                                     ir_.dc,
                                     red_.ac,
                                     ir_.ac,
                                     static_cast<int32_t>(overflows_),
                                     red_.rms,
                                     ir_.rms,
                                     period_.samples,
                                     period_.periodicity,
                                     reading_.ratio,
                                     reading_.spo2,
                                     reading_.pulse_rate,
                                     reading_.perfusion,
                                     reading_.status};
    for (const int32_t value : stages) probe(value);
  }

  const Reading& reading() const { return reading_; }

 private:
  static constexpr int32_t kFullScale = (int32_t{1} << 19) - 1;
  static constexpr int32_t kCount = 1024;  // one ADC count, in every value of a Channel but `sum`
  static constexpr uint8_t kAcBits = 27;   // so that a window of products fits 64 bits

  struct Channel {
    int32_t sum, level, dc, ac, rms;
    int32_t origin;  // the filters see the level less this, and so start in their steady state
    int32_t highest, lowest, last_step;
    uint8_t flat;  // how often the level has repeated since that step
    Biquad32x64 filters[2];
    SlidingRms<kMaxWindow> history;
  };

  static int32_t distance(int32_t a, int32_t b) { return a > b ? a - b : b - a; }

  // No reading is given until what went wrong has left the window.
  void spoil(Flag cause) {
    cause_ = cause;
    clean_ = 0;
  }

  void add(Channel& channel, int32_t sample) {
    const bool railed = sample <= 0 || sample >= kFullScale;
    if (railed) spoil(kClipping);
    channel.sum += !railed ? sample : (sample <= 0 ? 0 : int32_t{kFullScale});
  }

  void advance(const Config& config) {
    summed_ = 0;
    if (clean_ < config.window) ++clean_;
    const bool was_dark = dark();  // as it is before the first sample
    filter(config, red_);
    filter(config, ir_);
    if (dark()) {
      spoil(kNoFinger);
    } else if (was_dark) {
      cause_ = kWarmingUp;
      clean_ = 1;
    }
  }

  bool dark() const { return red_.level < 16 * kCount || ir_.level < 16 * kCount; }

  void filter(const Config& config, Channel& c) {
    const auto level = static_cast<int32_t>(round_off(int64_t{c.sum} * config.reciprocal, 20));
    const int32_t step = distance(level, c.level);
    if (step > c.level / 8) {  // no pulse is that steep
      spoil(kMovement);
      c.origin = c.dc = c.highest = c.lowest = level;
      c.filters[0] = c.filters[1] = Biquad32x64{};
    }
    watch_for_clipping(c, level, step);
    c.sum = 0;
    c.level = level;
    c.dc += static_cast<int32_t>(round_off(level - c.dc, 6));
    int32_t ac = level - c.origin;
    for (uint8_t i = 0; i < 2; ++i) {
      ac = c.filters[i].step(config.band_pass[i], config.post_shift, ac, overflows_);
    }
    c.ac = static_cast<int32_t>(narrow(ac, kAcBits, Overflow::kSaturate, overflows_));
    if (c.ac != ac) spoil(kClipping);
    c.history.push(c.ac, config.window);
  }

  // Sensors also clip below full scale: the level runs into its extreme, and stops dead.
  void watch_for_clipping(Channel& c, int32_t level, int32_t step) {
    if (level > c.highest) c.highest = level;
    if (level < c.lowest) c.lowest = level;
    if (step != 0) {
      c.last_step = c.level == 0 ? 0 : step;  // the first level is no step
      c.flat = 0;
    } else if (c.flat < 2) {
      ++c.flat;
    }
    const bool extreme = level == c.highest || level == c.lowest;
    if (c.flat == 2 && extreme && c.last_step >= 8 * kCount) spoil(kClipping);
  }

  void measure(const Config& config) {
    const int32_t last_period = (reading_.status & kWithheld) == 0 ? period_.samples : 0;
    red_.rms = static_cast<int32_t>(red_.history.rms(config.window));
    ir_.rms = static_cast<int32_t>(ir_.history.rms(config.window));
    period_ = Period{};
    reading_ = Reading{};
    if (clean_ < config.window) {
      reading_.status = cause_;
    } else if (ir_.rms < kCount / 16) {
      reading_.status = kNoFinger;
    } else {
      period_ = find_period(ir_.history, config.window);
      if (!is_pulse(config, last_period)) {
        reading_.status = kNoPulse;
      } else if (!is_steady(config.window)) {
        reading_.status = kMovement;
      } else {
        report(config);
      }
    }
  }

  bool is_pulse(const Config& config, int32_t last_period) const {
    // Noise seldom reaches a periodicity of 0.55. A pulse must reach 0.7, and may then sag to 0.5.
    const bool known = distance(period_.samples, last_period) < last_period / 8;
    if (period_.periodicity < (known ? 16384 : 22938)) return false;
    const int32_t rate = config.rate_scale / period_.samples;
    if (rate < 290 || rate >= 2450) return false;
    if (red_.rms < kCount / 2 || ir_.rms < kCount || ir_.rms < ir_.dc / 16384) return false;
    const int64_t covariance = red_.history.dot(ir_.history, config.window);
    // Noise that the channels do not share would inflate R.
    return 8 * (covariance / config.window) >= 7 * int64_t{red_.rms} * ir_.rms;
  }

  // A burst of movement can look periodic, but is not spread evenly over the window's quarters.
  bool is_steady(uint16_t window) const {
    int64_t red[4], ir[4];
    for (uint8_t i = 0; i < 4; ++i) {
      red[i] = quarter_rms(red_, window, i);
      ir[i] = quarter_rms(ir_, window, i);
    }
    for (uint8_t i = 0; i < 4; ++i) {
      for (uint8_t k = 0; k < 4; ++k) {
        if (red[i] > 2 * red[k] || ir[i] > 2 * ir[k]) return false;
        if (2 * red[i] * ir[k] > 3 * red[k] * ir[i]) return false;  // R differs by half
      }
    }
    return true;
  }

  static uint32_t quarter_rms(const Channel& c, uint16_t window, uint8_t quarters_ago) {
    const auto size = static_cast<uint16_t>(window / 4);
    const auto first = static_cast<uint16_t>(window - (quarters_ago + 1) * size);
    uint64_t sum = 0;
    c.history.for_each(first, size, window, [&](int32_t x) { sum += product(x, x); });
    return isqrt(sum / size);
  }

  void report(const Config& config) {
    const auto share = [](const Channel& c) { return (int64_t{c.rms} << 32) / c.dc; };
    const int64_t ratio =
        narrow((share(red_) << 16) / share(ir_), 23, Overflow::kSaturate, overflows_);
    reading_.ratio = static_cast<int32_t>(round_off(ratio * 1000, 16));
    reading_.pulse_rate = (config.rate_scale + period_.samples / 2) / period_.samples;
    reading_.perfusion = perfusion(config.window);
    if (reading_.perfusion < 30) reading_.status |= kLowPerfusion;
    if (ratio < config.lowest_ratio || ratio > config.highest_ratio) {
      reading_.status |= kOutOfRange;
      return;
    }
    int64_t spo2 = 0;
    for (const int32_t coefficient : config.curve) spo2 = round_off(spo2 * ratio, 16) + coefficient;
    if (spo2 < 0 || spo2 > 10000000) {
      reading_.status |= kClamped;
      spo2 = spo2 < 0 ? 0 : 10000000;
    }
    reading_.spo2 = static_cast<int32_t>(spo2 + 5000) / 10000;
  }

  // Over the last two seconds, which hold a whole beat at any rate.
  int32_t perfusion(uint16_t window) const {
    int32_t high = ir_.ac, low = ir_.ac;
    const auto size = static_cast<uint16_t>(window / 4);
    ir_.history.for_each(static_cast<uint16_t>(window - size), size, window, [&](int32_t value) {
      if (value > high) high = value;
      if (value < low) low = value;
    });
    return static_cast<int32_t>((int64_t{high - low} * 10000 + ir_.dc / 2) / ir_.dc);
  }

  Channel red_, ir_;
  Period period_;
  Reading reading_;
  uint32_t clock_, overflows_;
  uint16_t clean_, cause_;
  uint8_t summed_;
};

}  // namespace fixed
}  // namespace pulseox
