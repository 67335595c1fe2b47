// Two doubles that go through the same arithmetic, in one instruction where the compiler can.
#pragma once

#include <cstddef>

namespace pulseox::robust {

#ifdef __GNUC__
using Pair = double __attribute__((vector_size(16)));
#else
struct Pair {
  double lanes[2];

  double operator[](std::size_t i) const { return lanes[i]; }
  friend Pair operator+(Pair a, Pair b) { return {a[0] + b[0], a[1] + b[1]}; }
  friend Pair operator-(Pair a, Pair b) { return {a[0] - b[0], a[1] - b[1]}; }
  friend Pair operator*(Pair a, Pair b) { return {a[0] * b[0], a[1] * b[1]}; }
  friend Pair operator/(Pair a, Pair b) { return {a[0] / b[0], a[1] / b[1]}; }
  Pair& operator+=(Pair other) { return *this = *this + other; }
};
#endif

inline Pair both(double x) { return Pair{x, x}; }

}  // namespace pulseox::robust
