// What the C++ tests share. They cover what Python cannot reach; the rest is tested from there.
#pragma once

#include <cmath>
#include <cstdio>
#include <exception>
#include <random>
#include <string>
#include <vector>

#include "pulseox/numbers.hpp"

namespace checks {

inline int failures = 0;

inline void expect(bool ok, const std::string& what) {
  if (!ok) ++failures, std::printf("FAILED: %s\n", what.c_str());
}

// Runs the tests, and returns the exit status.
template <class Tests>
int run(Tests tests) noexcept {
  try {
    tests();
  } catch (const std::exception& error) {
    ++failures, std::printf("FAILED: %s\n", error.what());
  }
  return failures == 0 ? 0 : 1;
}

inline std::vector<double> noise(std::size_t n, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<double> x(n);
  for (double& value : x) value = static_cast<double>(random()) / 2147483648.0 - 1;
  return x;
}

// Simulated light at 100 Hz: 75 bpm with a dicrotic wave, breathing and noise.
inline std::vector<double> light(std::size_t n, double depth, unsigned seed) {
  std::vector<double> x = noise(n, seed);
  for (std::size_t i = 0; i < n; ++i) {
    const double phase = static_cast<double>(i % 80) / 80,
                 breath = static_cast<double>(i % 400) / 400;
    const auto bump = [phase](double at) { return std::exp(-80 * (phase - at) * (phase - at)); };
    const double blood = bump(0.25) + 0.4 * bump(0.55) + 0.1 * std::sin(2 * pulseox::kPi * breath);
    x[i] = 1e5 * (1 - depth * blood) + 10 * x[i];
  }
  return x;
}

}  // namespace checks
