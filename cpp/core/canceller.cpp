#include "canceller.hpp"

namespace pulseox::core {
namespace {

const float* term(const Accelerometer& accelerometer, int k) {
  return accelerometer.axis(k / kLags, k % kLags);
}

float mean_product(const float* a, const float* b) {
  return dot<kWindowPoints>(a, b) * (1.0F / kWindowPoints);
}

}  // namespace

void Canceller::prepare(const Accelerometer& accelerometer) {
  float diagonal = 0;
  for (int i = 0; i < kTerms; ++i) {
    for (int j = i; j < kTerms; ++j) {
      const float product = mean_product(term(accelerometer, i), term(accelerometer, j));
      follow(products_[i][j], product, kFitGain);
      eliminated_[i][j] = products_[i][j];
    }
    diagonal += products_[i][i];
  }

  // The upper triangle is enough for a symmetric matrix, so the lower one keeps the factors. The
  // ridge keeps the fit from explaining the pulse by the faintest tremor.
  const float ridge = kRidgeShare * diagonal / kTerms + square(kRidgeAcceleration);
  for (int i = 0; i < kTerms; ++i) {
    eliminated_[i][i] += ridge;
    for (int row = i + 1; row < kTerms; ++row) {
      const float factor = eliminated_[i][row] / eliminated_[i][i];
      eliminated_[row][i] = factor;
      for (int j = row; j < kTerms; ++j) eliminated_[row][j] -= factor * eliminated_[i][j];
    }
  }
}

void Canceller::cancel(const Accelerometer& accelerometer, int colour, Window& light) {
  float weights[kTerms];
  for (int i = 0; i < kTerms; ++i) {
    follow(with_light_[colour][i], mean_product(term(accelerometer, i), light.at), kFitGain);
    weights[i] = with_light_[colour][i];
    for (int j = 0; j < i; ++j) weights[i] -= eliminated_[i][j] * weights[j];
  }
  for (int i = kTerms - 1; i >= 0; --i) {
    for (int j = i + 1; j < kTerms; ++j) weights[i] -= eliminated_[i][j] * weights[j];
    weights[i] /= eliminated_[i][i];
    const float* values = term(accelerometer, i);
    for (int point = 0; point < kWindowPoints; ++point)
      light.at[point] -= weights[i] * values[point];
  }
}

}  // namespace pulseox::core
