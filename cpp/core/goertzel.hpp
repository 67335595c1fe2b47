#pragma once

#include "maths.hpp"

namespace pulseox::core {

// Goertzel's recursion for many frequencies side by side, which suits vector instructions.
//
// After a signal has been run through it, its transform at a frequency w is
// newer - cos(w) × older + i sin(w) × older.
template <int kCount>
struct Goertzel {
  // `twice_cosine` is 2 cos(w) for each frequency, and n is a multiple of four.
  Goertzel(const float (&twice_cosine)[kCount], const float* signal, int n) {
    // Four points for each pass over the frequencies keep the loads and stores few.
    for (const float* x = signal; x < signal + n; x += 4)
      step(twice_cosine, x[0], x[1], x[2], x[3]);
  }

  float older[kCount] = {};
  float newer[kCount] = {};

 private:
  void step(const float* __restrict twice, float x0, float x1, float x2, float x3) {
    for (int i = 0; i < kCount; ++i) {
      const float a = (x0 - older[i]) + twice[i] * newer[i];
      const float b = (x1 - newer[i]) + twice[i] * a;
      older[i] = (x2 - a) + twice[i] * b;
      newer[i] = (x3 - b) + twice[i] * older[i];
    }
  }
};

}  // namespace pulseox::core
