// Every instruction set that this CPU runs, against the scalar path. It also runs under emulation,
// where there is no Python. An argument names a path that must be among them.
#include <algorithm>
#include <functional>
#include <memory>

#include "checks.hpp"
#include "pulseox.h"
#include "pulseox/dsp/butterworth.hpp"
#include "pulseox/dsp/cascade.hpp"
#include "pulseox/dsp/goertzel.hpp"
#include "pulseox/dsp/resampler.hpp"
#include "pulseox/dsp/sliding.hpp"
#include "pulseox/oximetry/oximeter.hpp"
#include "simd/kernels.hpp"

namespace {

using namespace pulseox;
using Values = std::vector<double>;

Values filtered(int order, std::size_t channels) {
  constexpr std::size_t kLength = 1003;
  const Values x = checks::noise(channels * kLength, 1);
  std::vector<Samples> rows;
  rows.reserve(channels);
  for (std::size_t c = 0; c < channels; ++c) rows.emplace_back(&x[c * kLength], kLength);
  dsp::Sections sections = dsp::bandpass(order, 5, 20, 100);
  if (order == 20) sections.insert(sections.end(), 9, dsp::lowpass(2, 30, 100)[0]);
  dsp::Cascade cascade(sections, channels);
  Values y(x.size());
  cascade.process(rows.data(), y.data());
  cascade.process(rows.data(), y.data());  // from the state that the first call left
  return y;
}

// Single samples take the scalar step, so this fails where a vector operation rounds otherwise.
void chunking_changes_no_bit(const dsp::Sections& sections, std::size_t channels) {
  const Values x = checks::noise(2500, 7);
  Values whole(channels * x.size()), singly(x.size());
  dsp::Cascade(sections, channels).process(std::vector<Samples>(channels, x).data(), whole.data());
  dsp::Cascade cascade(sections);
  for (std::size_t i = 0; i < x.size(); ++i) cascade.process(&x[i], &singly[i], 1);
  checks::expect(std::equal(singly.begin(), singly.end(), whole.begin()),
                 "the same bits in any chunks, on " + simd::active());
}

// The quick test of a whole block must never hide a step, at any level or place.
void steps_are_found() {
  constexpr std::size_t kLength = 37;
  constexpr double kShare = 0.25;
  for (const double level : {1.0, 1.06, 1.13, 1.5, 1.9, 1.99, -1.07, 3e-250, 3e250}) {
    for (const double gain : {1.26, 0.74, -1.0, 0.0, kNaN, kInfinity}) {
      for (std::size_t at = 2; at < kLength; ++at) {
        for (const double drift : {0.88, 0.94, 1.0, 1.12}) {
          Values x(kLength, level * drift);
          x[0] = level;
          x[at] *= gain;
          checks::expect(simd::kernels().steady_run(x.data(), kLength, level, kShare) == at,
                         "a step is found, on " + simd::active());
        }
      }
    }
  }
}

Values spectrum() {
  dsp::GoertzelBank bank(checks::noise(61, 2), 2.5);
  const Values x = checks::noise(301, 3);
  bank.process(x.data(), 101), bank.process(&x[101], 200);
  Values y;
  for (std::size_t k = 0; k < bank.size(); ++k) y.push_back(bank.value(k).real());
  std::vector<std::complex<double>> each(9 * bank.size());
  bank.transform_each(std::vector<Samples>(9, x), each.data());
  checks::expect(each.back() == bank.value(bank.size() - 1), "many rows have the bits of one");
  return y;
}

Values resampled_rms() {
  const Values x = checks::noise(1000, 4);
  dsp::Resampler resampler(3, 7);
  Values y(resampler.outputs_for(x.size(), false)), rms(y.size());
  resampler.process(x.data(), x.size(), y.data());
  dsp::SlidingRms(41).process(y.data(), rms.data(), y.size());
  return rms;
}

Values readings(Method method) {
  Values red = checks::light(6000, 0.012, 5), ir = checks::light(6000, 0.02, 6), y;
  red[1234] = kNaN;
  Options options;
  options.method = method;
  for (const Reading& r : Oximeter(100, options).push(red, ir).readings) {
    y.insert(y.end(), {r.ratio, r.pulse_rate, r.respiration_rate, static_cast<double>(r.status)});
  }
  checks::expect(std::abs(y[y.size() - 4] - 0.6) < 0.02, "R is 0.6");
  return y;
}

void compare(const std::string& what, const std::function<Values()>& compute) {
  simd::select("scalar");
  const Values expected = compute();
  for (const std::string& path : simd::available()) {
    simd::select(path);
    const Values found = compute();
    const auto close = [](double a, double b) {
      return std::isnan(a) ? std::isnan(b) : std::abs(a - b) <= 1e-7 * (1 + std::abs(a));
    };
    checks::expect(std::equal(expected.begin(), expected.end(), found.begin(), found.end(), close),
                   std::string(what).append(" on ").append(path));
  }
}

}  // namespace

int main(int argc, char** argv) {
  return checks::run([&] {
    const std::vector<std::string> paths = simd::available();
    for (const std::string& path : paths) std::printf("path: %s\n", path.c_str());
    if (argc > 1) simd::select(argv[1]);
    for (int order = 1; order <= 20; ++order) {
      for (const std::size_t channels : {1U, 9U}) {
        compare("order " + std::to_string(order), [=] { return filtered(order, channels); });
      }
    }
    for (const std::string& path : paths) {
      simd::select(path);
      steps_are_found();
      for (const std::size_t channels : {1U, 8U}) {
        chunking_changes_no_bit(dsp::bandpass(5, 5, 20, 100), channels);
        chunking_changes_no_bit(dsp::bandpass(7, 5, 20, 100), channels);
        chunking_changes_no_bit(dsp::lowpass(13, 5, 100), channels);
        chunking_changes_no_bit(dsp::lowpass(2, 5, 100), channels);
        chunking_changes_no_bit(dsp::lowpass(6, 5, 100), channels);
        chunking_changes_no_bit(dsp::lowpass(7, 5, 100), channels);
      }
    }
    compare("Goertzel", spectrum);
    compare("resampling and RMS", resampled_rms);
    compare("log_rms", [] { return readings(Method::kLogRms); });
    compare("robust", [] { return readings(Method::kRobust); });
    // Its checksums are the same on every processor, and take in the tracker's sums.
    const auto scratch = std::make_unique<pulseox_oximeter>();
    checks::expect(pulseox_self_test(scratch.get()) == PULSEOX_OK, "the default method's bits");
  });
}
