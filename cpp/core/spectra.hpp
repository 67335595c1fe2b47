#pragma once

#include "canceller.hpp"
#include "network.hpp"
#include "signal.hpp"

namespace pulseox::core {

// The form of a wave, from the phase of its second harmonic beside its first. A pulse has its own.
// The two are a cosine and a sine, of which kOne stands for 1.
struct Form {
  int8_t peaked;  // its crests are sharper than its troughs
  int8_t steep;   // it rises faster than it falls
};

// The spectra of the last seconds, after what the accelerometer explains has been taken out.
struct Spectra {
  Bins ir_ir{};
  Bins red_ir{};  // these two mean nothing without a second colour
  Bins red_red{};
  Extra<Bins> green_ir;  // nor these, unless green is the guide
  Extra<Bins> green_green;
  Extra<Bins> uncancelled;  // see raw() and steps()
  Extra<Bins> acceleration;
  Form forms[kRateBins] = {};  // of the guide
  bool two_colours = false;
  bool green_guides = false;

  bool green() const { return green_green && green_guides; }
  PULSEOX_ONE_COPY const Bins& guide() const { return green() ? *green_green : ir_ir; }

  // The guide as it was.
  const Bins& raw() const { return uncancelled ? *uncancelled : ir_ir; }

  // The accelerometer's own, as a share of its highest bin; zero if it is still.
  const Bins& steps() const {
    static constexpr Bins kStill{};
    return acceleration ? *acceleration : kStill;
  }

  // The power of red - mix × infrared. A source whose ratio is `mix` is gone from it.
  Bins without(float mix) const { return without(mix, red_red, red_ir); }

  // The same for any colour, from its own power and its product with infrared.
  Bins without(float mix, const Bins& own, const Bins& shared) const;

  // Whether the steps have a part in what is at this rate.
  bool at_steps(float rate) const;
};

// Makes the spectra. This is the costly analysis, which runs only while the beats are in doubt.
class SpectrumStage {
 public:
  // The result lasts until the next call.
  PULSEOX_OWN_FRAME const Spectra& analyse(const Signal& signal);

  // The last that were taken.
  const Spectra& spectra() const { return spectra_; }

 private:
  struct Axes {
    Bins power[kAxes] = {};
    int last = 0;  // to be taken
  };

  void find_forms(const Spectrum& guide);
  void find_steps(const Accelerometer& accelerometer, const Window& weights, Window& window,
                  Spectrum& spectrum);

  Spectra spectra_;  // here, and not on a chip's small stack
  Extra<Canceller> canceller_;
  Extra<Axes> axes_;
};

}  // namespace pulseox::core
