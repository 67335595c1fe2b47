// The vector operations that the kernels are written in, for one xsimd architecture.
//
// This file and the kernel templates are compiled once for each instruction set. They stay in an
// unnamed namespace and call no inline function of the standard library: the linker keeps one copy
// of such a function, and might hand the baseline path the AVX one.
#pragma once

#include <math.h>

#include <cstddef>

#include <xsimd/xsimd.hpp>

namespace pulseox::simd {
namespace {

// `Fused` says whether the vector multiply-add rounds once; the scalar one must do the same.
template <class Arch, bool Fused>
struct XsimdLanes {
  using V = xsimd::batch<double, Arch>;
  static constexpr std::size_t kWidth = V::size;

  static V load(const double* from) { return V::load_unaligned(from); }
  static void store(double* to, V v) { v.store_unaligned(to); }
  static V add_product(V sum, V a, V b) { return Fused ? xsimd::fma(a, b, sum) : sum + a * b; }
  static V less_product(V sum, V a, V b) { return Fused ? xsimd::fnma(a, b, sum) : sum - a * b; }
  static V negated_sum(V sum, V a, V b) { return Fused ? xsimd::fnms(a, b, sum) : -sum - a * b; }
  static double add_product(double sum, double a, double b) {
    return Fused ? ::fma(a, b, sum) : sum + a * b;
  }
  static double less_product(double sum, double a, double b) { return add_product(sum, -a, b); }
  static double total(V v) { return xsimd::reduce_add(v); }
  static V root(V v) { return xsimd::sqrt(v); }
  static V magnitude(V v) { return xsimd::abs(v); }
  static bool all_less(V a, V b) { return xsimd::all(a < b); }

  // The columns of a square, each of whose rows starts at row(r).
  template <class Rows>
  static void transpose(Rows row, V* columns) {
    for (std::size_t r = 0; r < kWidth; ++r) columns[r] = load(row(r));
    xsimd::transpose(columns, columns + kWidth);
  }

  // The reverse. It spoils `columns`.
  template <class Rows>
  static void store_transposed(V* columns, Rows row) {
    xsimd::transpose(columns, columns + kWidth);
    for (std::size_t r = 0; r < kWidth; ++r) store(row(r), columns[r]);
  }

  // Multiplies by 1 or -1 without the multiplier: `sign` comes from sign_of().
  static V sign_of(V v) { return v & V(-0.0); }
  static V with_sign(V v, V sign) { return v ^ sign; }

  // Between two samples and the four lanes (x, y, x, y), for vectors of two.
  static void pair_twice(const double* x, const double* y, V* quad) {
    quad[0] = quad[1] = V(*x, *y);
  }
  static void store_quotients(const V* quad, double* x, double* y) {
    double both[kWidth];
    store(both, quad[0] / quad[1]);
    *x = both[0], *y = both[1];
  }

  // Each instruction set adds shift_in(v, x), which moves every lane up by one and puts x in the
  // lowest, and top(v), the highest lane.
};

}  // namespace
}  // namespace pulseox::simd
