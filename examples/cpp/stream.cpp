// The engine without Python: a simulated sensor's samples go in, a tenth of a second at a time.
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <vector>

#include "pulseox/oximetry/oximeter.hpp"

namespace {

constexpr double kRate = 100, kBpm = 72, kRatio = 0.6;

std::int32_t light(double time, double level, double depth) {
  const double phase = 2 * pulseox::kPi * kBpm / 60 * time;
  const double blood = std::sin(phase) + 0.4 * std::sin(2 * phase - 0.8);
  return static_cast<std::int32_t>(level * (1 - depth * blood));
}

}  // namespace

int main() try {
  pulseox::Oximeter oximeter(kRate);
  pulseox::Reading last;
  std::vector<std::int32_t> red(10), ir(10);
  for (int sample = 0; sample < 12 * kRate;) {
    for (std::size_t i = 0; i < red.size(); ++i, ++sample) {
      red[i] = light(sample / kRate, 90000, 0.01 * kRatio);
      ir[i] = light(sample / kRate, 120000, 0.01);
    }
    for (const pulseox::Reading& reading : oximeter.push(red, ir).readings) {
      std::printf("%4.0f s  SpO2 %5.1f %%  pulse %5.1f bpm\n", reading.time, reading.spo2,
                  reading.pulse_rate);
      last = reading;
    }
  }
  return std::abs(last.ratio - kRatio) < 0.01 && std::abs(last.pulse_rate - kBpm) < 1 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
