// The vector operations that the kernels are written in, for one xsimd architecture.
//
// This file and the kernel templates are compiled once for each instruction set. They stay in an
// unnamed namespace and call no inline function of the standard library: the linker keeps one copy
// of such a function, and might hand the baseline path the AVX one.
#pragma once

#include <math.h>

#include <cstddef>
#include <cstdint>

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
  static V lesser(V a, V b) { return xsimd::min(a, b); }
  static V greater(V a, V b) { return xsimd::max(a, b); }
  static double least(V v) { return xsimd::reduce_min(v); }
  static double greatest(V v) { return xsimd::reduce_max(v); }
  static bool all_less(V a, V b) { return xsimd::all(a < b); }

  // The bits of each double as an integer, less `start`.
  using Bits = xsimd::batch<std::uint64_t, Arch>;
  static Bits bits_above(const double* from, std::uint64_t start) {
    return xsimd::bitwise_cast<std::uint64_t>(load(from)) - Bits(start);
  }
  static bool none_of(Bits bits, std::uint64_t mask) {
    return xsimd::all((bits & Bits(mask)) == Bits(std::uint64_t{0}));
  }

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

  // The rest work on the four lanes (x, x, y, y), here as two vectors of two.

  // a·b - c in the even lanes, and a·b + c in the odd ones. `part` says which vector this is.
  static V alternate(V a, V b, V c, std::size_t /*part*/) {
    return add_product(c ^ V(-0.0, 0.0), a, b);
  }
  static void load_quad(const double* x, const double* y, V* quad) {
    quad[0] = V(*x);
    quad[1] = V(*y);
  }
  // Two values for each of x and y: an even lane over the odd one beside it.
  static void store_quotients(const V* first, const V* second, double* x, double* y) {
    store(x, xsimd::zip_lo(first[0], second[0]) / xsimd::zip_hi(first[0], second[0]));
    store(y, xsimd::zip_lo(first[1], second[1]) / xsimd::zip_hi(first[1], second[1]));
  }

  // Each instruction set adds shift_in(v, x), which moves every lane up by one and puts x in the
  // lowest, and top(v), the highest lane.
};

}  // namespace
}  // namespace pulseox::simd
