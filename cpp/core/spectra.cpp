#include "spectra.hpp"

namespace pulseox::core {

Bins Spectra::without(float mix, const Bins& own, const Bins& shared) const {
  Bins power;
  for (int i = 0; i < kBins; ++i) {
    power.at[i] = greater(own.at[i] - mix * (2 * shared.at[i] - mix * ir_ir.at[i]), 0.0F);
  }
  return power;
}

bool Spectra::at_steps(float rate) const {
  // What is left where the fit has taken most away is more likely its error than a pulse.
  const int own = bin_at(rate);
  if (guide().at[own] < kMostlyCancelled * raw().at[own]) return true;
  // The light follows the steps, but not in a straight line, so it has their second harmonic too.
  return greater(steps().at[own], steps().at[bin_at(rate / 2)]) > kAtSteps;
}

namespace {

void read_window(const Signal& signal, Trace::Row row, Window& window) {
  // A few frames at a time keep the stack small.
  constexpr int kPoints = kWindowPoints / 2;
  int64_t first = (signal.trace().end() / kThinning - kWindowPoints) * kThinning;
  for (float* points = window.at; points < window.at + kWindowPoints; points += kPoints) {
    float room[kThinning * kPoints];
    const float* frames =
        signal.colours().read(signal.trace(), row, first, kThinning * kPoints, room);
    static_assert(kThinning == 2);
    for (int i = 0; i < kPoints; ++i) points[i] = (frames[2 * i] + frames[2 * i + 1]) / 2;
    first += kThinning * kPoints;
  }
}

}  // namespace

const Spectra& SpectrumStage::analyse(const Signal& signal) {
  const bool felt = signal.has_acceleration();
  Window window;
  Window weights;
  Spectrum ir;
  Spectrum other;

  read_window(signal, Trace::kLead, window);
  if (felt) {
    canceller_->prepare(signal.accelerometer());
    canceller_->cancel(signal.accelerometer(), kInfrared, window);
  }
  make_weights(window, weights);
  transform(window, weights, ir);
  cross(ir, ir, spectra_.ir_ir);

  spectra_.two_colours = signal.paired();
  if (spectra_.two_colours) {
    read_window(signal, Trace::kOther, window);
    if (felt) canceller_->cancel(signal.accelerometer(), kRed, window);
    transform(window, weights, other);
    cross(other, ir, spectra_.red_ir);
    cross(other, other, spectra_.red_red);
  }

  spectra_.green_guides = signal.guide() == Trace::kGreen;
  if (spectra_.green()) {
    read_window(signal, Trace::kGreen, window);
    if (felt) canceller_->cancel(signal.accelerometer(), kGreen, window);
    transform(window, weights, other);
    cross(other, ir, *spectra_.green_ir);
    cross(other, other, *spectra_.green_green);
  }
  find_forms(spectra_.green() ? other : ir);

  if (spectra_.uncancelled) *spectra_.uncancelled = spectra_.guide();
  if (spectra_.acceleration) *spectra_.acceleration = {};
  if (felt) {
    read_window(signal, signal.guide(), window);
    transform(window, weights, other);
    cross(other, other, *spectra_.uncancelled);
    find_steps(signal.accelerometer(), weights, window, other);
  }
  return spectra_;
}

// The second harmonic times the conjugate of the first's square, in which the time cancels out.
void SpectrumStage::find_forms(const Spectrum& guide) {
  const float* power = spectra_.guide().at;
  for (int i = 0, twice = kBinsBelowFirst; twice < kBins; ++i, twice += 2) {
    const float x = guide.real.at[i];
    const float y = guide.imaginary.at[i];
    const float along = (x * x - y * y) / (power[i] + kTiny);
    const float across = 2 * x * y / (power[i] + kTiny);
    const float scale = kOne / root(power[twice] + kTiny);
    const float second_x = scale * guide.real.at[twice];
    const float second_y = scale * guide.imaginary.at[twice];
    const auto part = [](float value) {
      return static_cast<int8_t>(bounded<float>(value, -kOne, kOne));
    };
    spectra_.forms[i] = {part(second_x * along + second_y * across),
                         part(second_y * along - second_x * across)};
  }
}

// The last two arguments are only room to work in.
void SpectrumStage::find_steps(const Accelerometer& accelerometer, const Window& weights,
                               Window& window, Spectrum& spectrum) {
  // Steps change slowly, so the axes take turns.
  const int axis = (axes_->last + 1) % kAxes;
  axes_->last = axis;
  copy_bytes(window.at, accelerometer.axis(axis, 0), sizeof window.at);
  transform(window, weights, spectrum);
  cross(spectrum, spectrum, axes_->power[axis]);
  Bins& steps = *spectra_.acceleration;
  for (const Bins& power : axes_->power) {
    for (int i = 0; i < kBins; ++i) steps.at[i] += power.at[i];
  }
  const float scale = 1 / (greatest(steps.at, kBins) + square(kFaintSteps));
  for (float& power : steps.at) power *= scale;
}

}  // namespace pulseox::core
