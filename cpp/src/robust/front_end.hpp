// Samples in, frames out.
//
// The filters run on the change in the logarithm of the light. A gap or a step in gain is then one
// outlying value, which is dropped: nothing rings, and nothing has to start again.
#pragma once

#include <cstddef>
#include <cstdint>

#include "robust/decimator.hpp"
#include "robust/flat_watch.hpp"
#include "robust/trace.hpp"

namespace pulseox::robust {

class FrontEnd {
 public:
  explicit FrontEnd(double fs);

  // `red` is null if `ir` is a lone pleth.
  void add(const double* red, const double* ir, std::size_t n, Trace& trace);

  double rate() const { return rate_; }
  bool has_red() const { return has_red_; }

  // Samples that are in no frame yet.
  std::size_t unfinished() const { return s_.filled; }

  // The infrared light level, in no particular unit.
  double light() const { return std::abs(s_.value[1]); }

  // Frames by which Frame::slope lags behind the samples.
  double delay() const { return s_.band.delay() + 0.5 * static_cast<double>(span_); }

  // Nothing lower than this, in the unit of the trace, is a pulse.
  double least_height() const;

 private:
  // A frame that needs a closer look. Each pair is red and infrared.
  struct Oddity {
    Pair last, sum, step, step_before;
    std::size_t missing;
    bool plausible;
  };

  // Marks the newest frame, and returns whether its change may be used.
  bool inspect(const Oddity& frame, Trace& trace);

  std::size_t size_;
  double rate_;
  std::int64_t span_;
  double level_pole_, drift_gain_;
  FlatWatch watches_[2];
  std::int64_t gap_ = 0;  // frames in a row without a sample
  int blind_;             // frames to come whose change means nothing
  bool wary_ = true;      // the next frame needs a closer look, whatever it holds
  bool has_red_ = true;

  // What changes at every frame.
  struct State {
    PulseBand band;
    Decimator decimator{};
    Pair value{}, last{}, step{};
    double level = 0, drift = 0;
    std::size_t filled = 0, missing = 0;
  } s_;
};

}  // namespace pulseox::robust
