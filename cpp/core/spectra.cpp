#include "spectra.hpp"

namespace pulseox::core {

Bins Spectra::without(float mix) const {
  Bins power;
  for (int i = 0; i < kBins; ++i) {
    power.at[i] = greater(red_red.at[i] - mix * (2 * red_ir.at[i] - mix * ir_ir.at[i]), 0.0F);
  }
  return power;
}

namespace {

void read_window(const Signal& signal, Trace::Row row, Window& window) {
  // A few frames at a time keep the stack small.
  constexpr int kPoints = kWindowPoints / 2;
  int64_t first = (signal.trace().end() / kThinning - kWindowPoints) * kThinning;
  for (float* points = window.at; points < window.at + kWindowPoints; points += kPoints) {
    float frames[kThinning * kPoints];
    signal.colours().read(signal.trace(), row, first, kThinning * kPoints, frames);
    static_assert(kThinning == 2);
    for (int i = 0; i < kPoints; ++i) points[i] = (frames[2 * i] + frames[2 * i + 1]) / 2;
    first += kThinning * kPoints;
  }
}

}  // namespace

const Spectra& SpectrumStage::analyse(const Signal& signal) {
  const Accelerometer& accelerometer = signal.accelerometer();
  const bool felt = accelerometer.present();
  Window window;
  Window weights;
  Spectrum ir;
  Spectrum other;

  read_window(signal, Trace::kLead, window);
  if (felt) {
    canceller_.prepare(accelerometer);
    canceller_.cancel(accelerometer, kInfrared, window);
  }
  make_weights(window, weights);
  transform(window, weights, ir);
  cross(ir, ir, spectra_.ir_ir);

  spectra_.two_colours = signal.paired();
  if (spectra_.two_colours) {
    read_window(signal, Trace::kOther, window);
    if (felt) canceller_.cancel(accelerometer, kRed, window);
    transform(window, weights, other);
    cross(other, ir, spectra_.red_ir);
    cross(other, other, spectra_.red_red);
  }

  spectra_.raw = spectra_.ir_ir;
  spectra_.steps = {};
  if (felt) {
    read_window(signal, Trace::kLead, window);
    transform(window, weights, other);
    cross(other, other, spectra_.raw);
    find_steps(accelerometer, weights, window, other);
  }
  return spectra_;
}

// The last two arguments are only room to work in.
void SpectrumStage::find_steps(const Accelerometer& accelerometer, const Window& weights,
                               Window& window, Spectrum& spectrum) {
  // Steps change slowly, so the axes take turns.
  axis_ = (axis_ + 1) % kAxes;
  copy_bytes(window.at, accelerometer.axis(axis_, 0), sizeof window.at);
  transform(window, weights, spectrum);
  cross(spectrum, spectrum, axes_[axis_]);
  Bins& steps = spectra_.steps;
  for (const Bins& power : axes_) {
    for (int i = 0; i < kBins; ++i) steps.at[i] += power.at[i];
  }
  const float scale = 1 / (steps.at[highest(steps.at, kBins)] + square(kFaintSteps));
  for (float& power : steps.at) power *= scale;
}

}  // namespace pulseox::core
