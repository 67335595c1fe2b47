// R and the pulse rate by shifts and adds, in 25 bytes of state: an oximeter for an ATtiny10.
//
// Both channels are smoothed. Each unbroken fall of the infrared light is a stroke, and a stroke
// nearly as deep as the last beat is a beat, which leaves out the dicrotic wave. R compares the two
// channels' falls over the same strokes. There is a reading after eight steady beats in a row.
#pragma once

#include "trace.hpp"

// The chip has 16 registers and no RAM to spill them to, so the compiler is told what stays a call,
// and where to let go of values that it can load again. The caller should inline all the rest.
#ifdef __AVR__
#define PULSEOX_CALL __attribute__((noinline))
#define PULSEOX_RELOAD() __asm__ volatile("" ::: "memory")
#else
#define PULSEOX_CALL
#define PULSEOX_RELOAD()
#endif

namespace pulseox {
namespace fixed {

class Attiny10 {
 public:
  using Word = uint16_t;
  static constexpr uint8_t kTarget = 2, kStages = 11;

  // `pulseox export` works these out for a rate. Make it constexpr: the chip has no RAM for it.
  struct Config {
    uint8_t smoothing;           // the time constant is 2^smoothing samples; 1 to 7
    uint8_t tick;                // units of time in a sample
    uint16_t shortest, longest;  // beat intervals, in those units; at most 8000
    uint16_t beat_weight;        // chosen so that weight / time is the pulse rate
  };

  // What a sample brought. After kBeat and kSilence there is no reading until the next kReading.
  enum Event : uint8_t { kNothing, kBeat, kReading, kSilence };

  template <class Probe = NoProbe>
  Event push(const Config& config, uint16_t red, uint16_t ir, Probe&& probe = Probe{}) {
    probe(red);
    probe(ir);
    rising_ = ir > ir_.level;
    PULSEOX_RELOAD();
    follow(red_, config.smoothing, red);
    follow(ir_, config.smoothing, ir);
    probe(red_.level);
    probe(ir_.level);
    probe(red_.fall);
    probe(ir_.fall);
    const Event event = judge(config);
    PULSEOX_RELOAD();
    if (rising_) red_.fall = ir_.fall = 0;
    PULSEOX_RELOAD();
    probe(static_cast<uint16_t>(event));
    probe(red_falls_);
    probe(ir_falls_);
    trace_reading(event, probe);
    return event;
  }

  // R × 4096, as of a kReading. It saturates at 0xFFFF, which means that there is none.
  uint16_t ratio() const {
    PULSEOX_RELOAD();
    const uint16_t levels = divide(middle(red_.level, red_falls_), middle(ir_.level, ir_falls_));
    if (levels == kHuge || levels < 64) return kHuge;  // below 1/64 it has too few bits
    PULSEOX_RELOAD();
    const uint16_t falls = divide(red_falls_, ir_falls_);
    return falls == kHuge ? falls : divide(falls, levels);
  }

  // Beats a minute × 64, as of a kReading.
  uint16_t pulse_rate() const { return divide(weight_, time_); }

 private:
  static constexpr uint16_t kHuge = 0xFFFF;
  static constexpr uint16_t kLeastFall = 8, kMostFall = 8191;  // eight of the most fit a sum

  struct Channel {
    uint16_t level;
    uint8_t remainder;  // what the level's shift dropped, carried to the next sample
    uint16_t fall;      // in the present stroke; if red has risen, this wraps past kMostFall
  };

  template <class Probe>
  void trace_reading(Event event, Probe& probe) const {
    probe(event == kReading ? ratio() : uint16_t{0});
    probe(event == kReading ? pulse_rate() : uint16_t{0});
  }
  void trace_reading(Event /*event*/, NoProbe& /*probe*/) const {}

  // a - b, saturated so as to leave room for a remainder.
  PULSEOX_CALL static int16_t difference(uint16_t a, uint16_t b) {
    auto size = static_cast<uint16_t>(a > b ? a - b : b - a);
    if (size > 0x7F00) size = 0x7F00;
    return static_cast<int16_t>(a > b ? size : 0U - size);
  }

  void follow(Channel& c, uint8_t shift, uint16_t sample) const {
    const auto gap = static_cast<int16_t>(difference(sample, c.level) + c.remainder);
    PULSEOX_RELOAD();
    const auto step = static_cast<uint16_t>(gap >> shift);
    c.remainder = static_cast<uint8_t>(static_cast<uint8_t>(gap) & ((1U << shift) - 1));
    c.level = static_cast<uint16_t>(c.level + step);
    if (!rising_) c.fall = static_cast<uint16_t>(c.fall - step);
    PULSEOX_RELOAD();
  }

  Event judge(const Config& config) {
    elapsed_ = static_cast<uint16_t>(elapsed_ + config.tick);
    if (elapsed_ > config.longest) {
      elapsed_ = last_fall_ = 0;
      forget();
      return kSilence;
    }
    if (!rising_ || ir_.fall < kLeastFall) return kNothing;
    if (ir_.fall <= (last_fall_ >> 1) + (last_fall_ >> 3)) return kNothing;
    const bool steady = is_steady(config.shortest);
    last_fall_ = ir_.fall;
    last_interval_ = elapsed_;
    elapsed_ = 0;
    if (!steady) {
      forget();
      return kBeat;
    }
    add(time_, last_interval_);
    add(red_falls_, red_.fall);
    add(ir_falls_, ir_.fall);
    add(weight_, config.beat_weight);
    // The weight is 4.86 beats' worth after seven, and 5.25 after eight.
    return weight_ > 5U * config.beat_weight ? kReading : kBeat;
  }

  // Less than twice as deep as the last beat, and within a quarter of its interval.
  PULSEOX_CALL bool is_steady(uint16_t shortest) const {
    if (red_.fall == 0 || (red_.fall | ir_.fall) > kMostFall) return false;
    if (ir_.fall <= (ir_.level >> 9)) return false;  // under 0.2 %, noise would bias R
    if ((ir_.fall >> 1) >= last_fall_ || elapsed_ < shortest) return false;
    const auto change = static_cast<uint16_t>(
        elapsed_ > last_interval_ ? elapsed_ - last_interval_ : last_interval_ - elapsed_);
    return change <= (last_interval_ >> 2);
  }

  void forget() { red_falls_ = ir_falls_ = time_ = weight_ = 0; }

  // At a beat the level is at its lowest, about half a fall under its mean.
  static uint16_t middle(uint16_t level, uint16_t falls) {
    const auto sum = static_cast<uint16_t>(level + (falls >> 4));
    return sum < level ? uint16_t{kHuge} : sum;
  }

  // Each sum loses an eighth at each beat, so that it follows the last eight or so.
  PULSEOX_CALL static void add(uint16_t& sum, uint16_t value) {
    sum = static_cast<uint16_t>(sum - ((sum + 4U) >> 3) + value);
  }

  // 4096·a / b, rounded down, and kHuge if that does not fit.
  PULSEOX_CALL static uint16_t divide(uint16_t a, uint16_t b) {
    auto rest = static_cast<uint16_t>(a >> 4);
    if (rest >= b) return kHuge;
    // `a` shifts its last four bits out at the top while the quotient shifts in below.
    a = static_cast<uint16_t>(a << 12);
    for (uint8_t bit = 16; bit != 0; --bit) {
      const bool carry = rest >= 0x8000;
      rest = static_cast<uint16_t>(rest << 1);
      if (a >= 0x8000) rest |= 1U;
      a = static_cast<uint16_t>(a << 1);
      if (carry || rest >= b) {
        rest = static_cast<uint16_t>(rest - b);
        a |= 1U;
      }
    }
    return a;
  }

  Channel red_, ir_;
  uint16_t elapsed_, last_interval_, last_fall_;
  uint16_t red_falls_, ir_falls_, time_, weight_;  // sums over the steady beats
  bool rising_;                                    // the infrared light is, which ends a stroke
};

}  // namespace fixed
}  // namespace pulseox
