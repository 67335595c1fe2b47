#include "canceller.hpp"

namespace pulseox::core {

void Canceller::fit(const Accelerometer& accelerometer, int64_t end, int points,
                    const Window (&light)[kColours]) {
  constexpr int kColumns = kTerms + kColours;
  const float* column[kColumns];
  for (int k = 0; k < kTerms; ++k) column[k] = accelerometer.axis(k / kLags, end, k % kLags);
  for (int c = 0; c < kColours; ++c) column[kTerms + c] = light[c].at;

  float system[kTerms][kColumns];
  float diagonal = 0;
  for (int i = 0; i < kTerms; ++i) {
    for (int j = i; j < kColumns; ++j) {
      follow(products_[i][j], dot(column[i], column[j], points) / real(points), kFitGain);
      system[i][j] = products_[i][j];
    }
    diagonal += system[i][i];
  }

  // Gaussian elimination on the upper triangle, which is enough for a symmetric matrix. The ridge
  // keeps it from explaining the pulse by the faintest tremor.
  const float ridge = kRidgeShare * diagonal / kTerms + square(kRidgeAcceleration);
  for (int i = 0; i < kTerms; ++i) {
    system[i][i] += ridge;
    for (int row = i + 1; row < kTerms; ++row) {
      const float factor = system[i][row] / system[i][i];
      for (int j = row; j < kColumns; ++j) system[row][j] -= factor * system[i][j];
    }
  }
  for (int c = 0; c < kColours; ++c) {
    for (int i = kTerms - 1; i >= 0; --i) {
      float rest = system[i][kTerms + c];
      for (int j = i + 1; j < kTerms; ++j) rest -= system[i][j] * weights_[c][j];
      weights_[c][i] = rest / system[i][i];
    }
  }
}

Window Canceller::explained(const Accelerometer& accelerometer, int64_t end, int points,
                            int colour) const {
  Window part{};
  for (int k = 0; k < kTerms; ++k) {
    const float* term = accelerometer.axis(k / kLags, end, k % kLags);
    const float weight = weights_[colour][k];
    for (int i = 0; i < points; ++i) part.at[i] += weight * term[i];
  }
  return part;
}

}  // namespace pulseox::core
