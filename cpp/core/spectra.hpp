#pragma once

#include "canceller.hpp"
#include "signal.hpp"

namespace pulseox::core {

// The spectra of the last seconds, after what the accelerometer explains has been taken out.
struct Spectra {
  Bins ir_ir{};
  Bins red_ir{};  // these two mean nothing without a second colour
  Bins red_red{};
  Bins raw{};    // infrared as it was
  Bins steps{};  // the accelerometer's own, as a share of its highest bin; zero if it is still
  bool two_colours = false;

  // The power of red - mix × infrared. A source whose ratio is `mix` is gone from it.
  Bins without(float mix) const;
};

// Makes the spectra. This is the costly analysis, which runs only while the beats are in doubt.
class SpectrumStage {
 public:
  // The result lasts until the next call.
  PULSEOX_OWN_FRAME const Spectra& analyse(const Signal& signal);

 private:
  void find_steps(const Accelerometer& accelerometer, const Window& weights, Window& window,
                  Spectrum& spectrum);

  Spectra spectra_;  // here, and not on a chip's small stack
  Canceller canceller_;
  Bins axes_[kAxes] = {};  // the power of each of the accelerometer's
  int axis_ = 0;           // the last to be taken
};

}  // namespace pulseox::core
