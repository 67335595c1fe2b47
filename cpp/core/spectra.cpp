#include "spectra.hpp"

namespace pulseox::core {

Bins Spectra::without(float mix) const {
  Bins power;
  for (int i = 0; i < kBins; ++i) {
    power.at[i] = greater(red_red.at[i] - mix * (2 * red_ir.at[i] - mix * ir_ir.at[i]), 0.0F);
  }
  return power;
}

Window SpectrumStage::read(const Trace& trace, const Colours& colours, Trace::Row row,
                           int64_t end) const {
  const int count = spectrometer_.points() * spectrometer_.thinning();
  float frames[kMostWindowFrames];
  colours.read(trace, row, end * spectrometer_.thinning() - count, count, frames);
  return spectrometer_.thin(frames);
}

void SpectrumStage::analyse(const Trace& trace, const Colours& colours, bool two_colours,
                            const Accelerometer& accelerometer, Spectra& out) {
  const int64_t end = trace.end() / spectrometer_.thinning();
  const int points = spectrometer_.points();
  Window light[kColours] = {};
  light[kInfrared] = read(trace, colours, Trace::kLead, end);
  if (two_colours) light[kRed] = read(trace, colours, Trace::kOther, end);

  Window moved{};
  if (accelerometer.present()) {
    canceller_.fit(accelerometer, end, points, light);
    for (int c = two_colours ? kRed : kInfrared; c < kColours; ++c) {
      moved = canceller_.explained(accelerometer, end, points, c);
      for (int i = 0; i < points; ++i) light[c].at[i] -= moved.at[i];
    }
  }

  const Window weights = spectrometer_.weights(light[kInfrared]);
  const Spectrum ir = spectrometer_.transform(light[kInfrared], weights);
  out.ir_ir = cross(ir, ir);
  out.raw = out.ir_ir;
  out.two_colours = two_colours;
  if (two_colours) {
    const Spectrum red = spectrometer_.transform(light[kRed], weights);
    out.red_ir = cross(red, ir);
    out.red_red = cross(red, red);
  }
  if (!accelerometer.present()) return;

  const Spectrum part = spectrometer_.transform(moved, weights);
  for (int i = 0; i < kBins; ++i) {
    out.raw.at[i] =
        square(ir.real.at[i] + part.real.at[i]) + square(ir.imaginary.at[i] + part.imaginary.at[i]);
  }
  // Steps change slowly, so the axes take turns.
  axis_ = (axis_ + 1) % kAxes;
  const float* axis = accelerometer.axis(axis_, end, 0);
  for (int i = 0; i < points; ++i) moved.at[i] = axis[i];
  const Spectrum one = spectrometer_.transform(moved, weights);
  axes_[axis_] = cross(one, one);
  for (const Bins& power : axes_) {
    for (int i = 0; i < kBins; ++i) out.steps.at[i] += power.at[i];
  }
  const float scale = 1 / (out.steps.at[highest(out.steps.at, kBins)] + square(kFaintSteps));
  for (float& power : out.steps.at) power *= scale;
}

}  // namespace pulseox::core
