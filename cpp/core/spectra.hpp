#pragma once

#include "canceller.hpp"
#include "colours.hpp"

namespace pulseox::core {

// The spectra of the last seconds, after what the accelerometer explains has been taken out.
struct Spectra {
  Bins ir_ir{};
  Bins red_ir{};  // these two are zero without a second colour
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
  SpectrumStage() = default;
  explicit SpectrumStage(const FrameRate& rate) : spectrometer_(rate) {}

  const Spectrometer& spectrometer() const { return spectrometer_; }

  void analyse(const Trace& trace, const Colours& colours, bool two_colours,
               const Accelerometer& accelerometer, Spectra& out);

 private:
  Window read(const Trace& trace, const Colours& colours, Trace::Row row, int64_t end) const;

  Spectrometer spectrometer_;
  Canceller canceller_;
  Bins axes_[kAxes] = {};  // the power of each of the accelerometer's
  int axis_ = 0;           // the last to be taken
};

}  // namespace pulseox::core
