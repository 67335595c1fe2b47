#pragma once

#include "maths.hpp"

namespace pulseox::core {

// Goertzel's recursion for many frequencies side by side, which suits vector instructions.
//
// `twice_cosine` is 2 cos(w) for each frequency w, and n is a multiple of four. Afterwards the
// signal's transform is newer - cos(w) × older + i sin(w) × older.
template <int kCount>
void goertzel(const float (&twice_cosine)[kCount], const float* __restrict signal, int n,
              float* __restrict newer, float* __restrict older) {
  for (int i = 0; i < kCount; ++i) {
    newer[i] = 0;
    older[i] = 0;
  }
  // Four points for each pass over the frequencies keep the loads and stores few.
  for (const float* x = signal; x < signal + n; x += 4) {
    for (int i = 0; i < kCount; ++i) {
      const float a = (x[0] - older[i]) + twice_cosine[i] * newer[i];
      const float b = (x[1] - newer[i]) + twice_cosine[i] * a;
      older[i] = (x[2] - a) + twice_cosine[i] * b;
      newer[i] = (x[3] - b) + twice_cosine[i] * older[i];
    }
  }
}

}  // namespace pulseox::core
