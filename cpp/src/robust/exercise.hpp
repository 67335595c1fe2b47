// The pulse rate through running, where no single beat can be seen.
//
// What the accelerometer explains is taken out of the pulse signal by least squares. The spectrum
// of the rest then updates a belief about the rate, which can move only a little each second.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/dsp/goertzel.hpp"
#include "robust/decimator.hpp"
#include "robust/trace.hpp"

namespace pulseox::robust {

class Exercise {
 public:
  explicit Exercise(double fs);

  // Takes the three axes for the samples that the front end has just had. `unfinished` of the
  // samples before them are in no frame yet. Marks the frames with movement in them.
  void add(std::array<const double*, 3> accel, std::size_t n, std::size_t unfinished, Trace& trace);

  bool moving() const;

  // Call one of these each second: the first when the beats give the rate, in beats a minute.
  void know(double pulse_rate);
  void estimate();

  // Beats a minute, or NaN; and how well the spectrum bears it out, from 0 to 1.
  double pulse_rate() const { return s_.found ? s_.pulse_rate : kNaN; }
  double quality() const { return s_.quality; }

  void state(Archive& archive) { archive(s_); }

 private:
  static constexpr std::size_t kLags = 5, kTerms = 3 * kLags, kRing = 256, kBins = 128;
  using Spectrum = std::array<double, kBins>;

  void finish_frame(std::int64_t index, Trace& trace);
  void copy_out(std::size_t row, double* to, std::size_t n) const;
  void cancel(const double* pulse, const double (&axes)[3][kRing], double* rest);
  Spectrum spectrum(const double* x);
  void predict();

  std::size_t frame_size_;
  double rate_;
  std::int64_t thinning_;
  std::vector<double> taper_;
  dsp::GoertzelBank bank_;
  struct State {
    PulseBand bands[2];  // x and y, and z twice
    Decimator decimators[2] = {};
    Pair last[2] = {};
    double rings[4][kRing] = {};  // the axes, and then the pulse signal
    std::uint64_t frames = 0, count = 0;
    double power = 0, usual_effort = 0;  // g², and g
    double gram[kTerms][kTerms + 1] = {};
    Spectrum belief{};
    double pulse_rate = kNaN, quality = 0, known = kNaN, trust = 0;
    bool found = false;
  } s_;
};

}  // namespace pulseox::robust
