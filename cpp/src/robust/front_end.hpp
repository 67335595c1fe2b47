// Samples in, frames out.
//
// The filters run on the change in the logarithm of the light. A gap or a step in gain is then one
// outlying value, which is dropped: nothing rings, and nothing has to start again.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "pulseox/dsp/biquad.hpp"
#include "robust/decimator.hpp"
#include "robust/flat_watch.hpp"
#include "robust/trace.hpp"

namespace pulseox::robust {

// Samples to a frame: the inner rate is 22 to 44 Hz, or fs if that is lower.
inline std::size_t frame_size(double fs) { return fs < 44 ? 1 : static_cast<std::size_t>(fs / 22); }

// One pole at `corner` Hz keeps this share of its state from frame to frame.
inline double pole(double corner, double rate) { return std::exp(-2 * kPi * corner / rate); }

// The band of Frame::red and Frame::ir: one pole at this frequency, and this low-pass.
inline constexpr double kPulseCorner = 0.8;
dsp::Biquad smoothing_filter(double rate);

class FrontEnd {
 public:
  explicit FrontEnd(double fs);

  // `red` is null if `ir` is a lone pleth.
  void add(const double* red, const double* ir, std::size_t n, Trace& trace);

  double rate() const { return rate_; }
  bool has_red() const { return has_red_; }

  // Samples that are in no frame yet.
  std::size_t unfinished() const { return filled_; }

  // The infrared light level, in no particular unit.
  double light() const { return std::abs(channels_[1].value); }

  // Frames by which Frame::slope lags behind the samples.
  double delay() const;

  // Nothing lower than this, in the unit of the trace, is a pulse.
  double least_height() const;

 private:
  struct Channel {
    Decimator decimator;
    FlatWatch flat;
    double value = 0;
    dsp::BiquadState smoothing{};
  };

  template <bool Pair>
  void run(const double* red, const double* ir, std::size_t n, Trace& trace);
  template <bool Pair>
  void finish_frame(Trace& trace);
  FlatWatch::Verdict watch(Channel& channel) const;

  std::size_t size_, filled_ = 0;
  double rate_;
  std::array<Channel, 2> channels_;
  dsp::Biquad smoothing_;
  std::int64_t span_;
  double pulse_pole_, level_pole_, drift_gain_, largest_change_;
  double drift_ = 0;
  bool has_red_ = true;
  std::int64_t gap_ = 0;  // frames in a row without a sample
  int blind_;             // frames to come whose change means nothing
};

}  // namespace pulseox::robust
