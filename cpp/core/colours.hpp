#pragma once

#include "trace.hpp"

namespace pulseox::core {

// Watches the two colours together, a second at a time: how large the signal is, how much of red
// is no copy of infrared, and whether one was sampled later than the other.
//
// A pulse alone gives two copies of one wave. Movement has another ratio than the pulse, so with
// it a part of red is left over. A lag would leave a part too, and make R read low; many sketches
// read one LED a whole frame after the other. So the lag is measured, and read() takes it out.
class Colours {
 public:
  // Takes the `count` newest frames.
  void add(const Trace& trace, int count);

  // Learns from those frames, if they are free of movement.
  void learn_lag();

  // The mean square of infrared over the last so many seconds, up to kColourSeconds.
  float power(int seconds) const;

  // The same for infrared's change from frame to frame, in which breathing has little part.
  float change_power(int seconds) const;

  // The mean square of the part of red that is no copy of infrared, likewise.
  float leftover(int seconds) const;

  // How much of infrared there is in red, over the last seconds: R, if there is only a pulse.
  float ratio() const;

  // Whether the colours are so much alike that something real, and not noise, moves both.
  bool coherent() const;

  // Gives n frames of a colour, in step with the other colour: in the trace, or else in `room`.
  const float* read(const Trace& trace, Trace::Row row, int64_t first, int n, float* room) const;

 private:
  // Mean products of red, infrared, and infrared's derivative.
  struct Products {
    float red_red = 0;
    float red_ir = 0;
    float ir_ir = 0;
    float red_slope = 0;
    float ir_slope = 0;
    float slope_slope = 0;

    void add(const Products& other, float weight);
    float red_against_slope() const;
    float free_slope() const;
    float leftover() const;
  };

  template <class Count>
  void add_frames(const Trace& trace, Count frames);
  Products recent(int seconds) const;

  Products seconds_[kColourSeconds];  // the newest first
  Products long_run_;
  float half_lag_ = 0;  // frames; positive if red is early
};

}  // namespace pulseox::core
