// The published methods as a stream.
#include <algorithm>
#include <cmath>
#include <vector>

#include "oximetry/estimator.hpp"
#include "published/amplitude.hpp"
#include "published/recipe.hpp"
#include "pulseox/dsp/history.hpp"
#include "simd/kernels.hpp"

namespace pulseox::published {
namespace {

// The four filters of the recipe share one vector: AC and DC of red, then of infrared.
class Normaliser {
 public:
  Normaliser(double fs, const Options& options)
      : filters_{ac_filter(fs, options), dc_filter(fs, options)},
        quads_(filters_[0].size()),
        quick_(fs >= 50) {
    gain_ = std::abs(dsp::make_monic(filters_[0]) / dsp::make_monic(filters_[1]));
    for (std::size_t k = 0; k < quads_.size(); ++k) {
      // The same zeros, shared out as the kernel has them.
      filters_[0][k].b1 = 0, filters_[0][k].b2 = -1;
      // This far below the sample rate, (1, 0, 1) has the delay of (1, 2, 1) and half its gain, to
      // 0.03 % a section. It saves a quarter of the arithmetic.
      if (quick_) filters_[1][k].b1 = 0, gain_ /= 2;
      for (std::size_t lane = 0; lane < 4; ++lane) {
        const dsp::Biquad& c = filters_[lane % 2][k];
        quads_[k].c1[lane] = -c.a1, quads_[k].c2[lane] = -c.a2;
      }
    }
  }

  // What the outputs must be multiplied by to be S.
  double gain() const { return gain_; }

  void restart(double red, double ir) {
    for (std::size_t lane = 0; lane < 4; ++lane) {
      double level = lane < 2 ? red : ir;
      for (std::size_t k = 0; k < quads_.size(); ++k) {
        dsp::BiquadState state;
        level = filters_[lane % 2][k].settle(state, level);
        quads_[k].s1[lane] = state.s1, quads_[k].s2[lane] = state.s2;
      }
    }
  }

  void process(const double* red, const double* ir, double* s_red, double* s_ir, std::size_t n) {
    kernels_->filter_quotient(quads_.data(), quads_.size(), quick_, red, ir, s_red, s_ir, n);
  }

  void state(Archive& archive) { archive(quads_); }

 private:
  const simd::Kernels* kernels_ = &simd::kernels();
  dsp::Sections filters_[2];
  std::vector<simd::QuadSection> quads_;
  bool quick_;
  double gain_;
};

class Causal : public Estimator {
 public:
  Causal(double fs, const Options& options)
      : fs_(fs),
        normaliser_(fs, options),
        meter_(fs, options),
        red_(meter_.reach(), Block::kMaxSize),
        ir_(red_),
        red_amplitude_(make_amplitude(fs, meter_.size(), options)),
        ir_amplitude_(make_amplitude(fs, meter_.size(), options)) {}

  void add(const Block& block, Vitals& /*out*/) override {
    for (std::size_t at = 0; at < block.size;) {
      const double *red = block.red + at, *ir = block.ir + at;
      std::size_t n = kernels_->steady_run(red, block.size - at, s_.last_red, kStepShare);
      n = kernels_->steady_run(ir, n, s_.last_ir, kStepShare);
      if (n > 0) {
        feed(red, ir, n);
        at += n;
      } else if (!restart(*red, *ir)) {
        ++at;
      }
    }
  }

  Reading read() override {
    if (static_cast<double>(s_.unchanged) >= fs_) interrupt(kNoFinger);
    meter_.advance(red_.last(0), ir_.last(0));
    if (meter_.reach() < meter_.size()) {
      red_.forget();
      ir_.forget();
    }
    if (s_.run < meter_.size()) return unready();
    s_.cause = 0;
    return red_amplitude_ ? measure_by_amplitude() : meter_.measure(normaliser_.gain());
  }

  void state(Archive& archive) override {
    archive(s_);
    normaliser_.state(archive), meter_.state(archive), red_.state(archive), ir_.state(archive);
    if (red_amplitude_) red_amplitude_->state(archive), ir_amplitude_->state(archive);
  }

 private:
  Reading measure_by_amplitude() {
    Reading reading = meter_.measure(normaliser_.gain());
    if (!std::isfinite(reading.pulse_rate)) return reading;
    const double frequency = reading.pulse_rate / 60 / fs_;
    reading.ratio = red_amplitude_->relative(frequency) / ir_amplitude_->relative(frequency);
    if (!std::isfinite(reading.ratio)) reading = {}, reading.status = kNoPulse;
    return reading;
  }

  void interrupt(std::uint32_t cause) {
    s_.cause = cause, s_.run = 0;
    s_.last_red = s_.last_ir = kNaN;
  }

  // False if this sample is no light level to start from.
  bool restart(double red, double ir) {
    const auto usable = [](double x) { return std::abs(x) > 1e-100 && std::abs(x) < 1e100; };
    s_.unchanged = 0;
    if (!usable(red) || !usable(ir)) {
      interrupt(std::isfinite(red + ir) ? kNoFinger : kMissingSamples);
      return false;
    }
    if (s_.run > 0) interrupt(kMovement);
    s_.last_red = red, s_.last_ir = ir;
    normaliser_.restart(red, ir);
    if (red_amplitude_) red_amplitude_->restart(red), ir_amplitude_->restart(ir);
    return true;
  }

  void feed(const double* red, const double* ir, std::size_t n) {
    normaliser_.process(red, ir, red_.extend(n), ir_.extend(n), n);
    if (red_amplitude_) red_amplitude_->add(red, n), ir_amplitude_->add(ir, n);
    std::size_t same = 1;
    while (same < n && ir[n - 1 - same] == ir[n - 1]) ++same;
    s_.unchanged = same == n && ir[0] == s_.last_ir ? s_.unchanged + n : same;
    s_.last_red = red[n - 1], s_.last_ir = ir[n - 1];
    s_.run += n;
  }

  Reading unready() const {
    Reading reading;
    reading.status = s_.cause;
    if (s_.run > 0) reading.status |= kWarmingUp;
    return reading;
  }

  const simd::Kernels* kernels_ = &simd::kernels();
  double fs_;
  Normaliser normaliser_;
  WindowMeter meter_;
  dsp::History<double> red_, ir_;
  std::unique_ptr<Amplitude> red_amplitude_, ir_amplitude_;
  struct {
    double last_red = kNaN, last_ir = kNaN;
    std::uint64_t run = 0;        // samples since the filters last started
    std::uint64_t unchanged = 0;  // infrared samples in a row that are equal
    std::uint32_t cause = 0;      // why they last had to start again
  } s_;
};

}  // namespace
}  // namespace pulseox::published

std::unique_ptr<pulseox::Estimator> pulseox::make_published(double fs, const Options& options) {
  return std::make_unique<published::Causal>(fs, options);
}
