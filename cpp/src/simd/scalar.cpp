// No vectors: the reference for the other paths, and the path for other processors.
#include "simd/table.hpp"

namespace pulseox::simd {
namespace {

struct Scalar {
  using V = double;
  static constexpr std::size_t kWidth = 1;

  static V load(const double* from) { return *from; }
  static void store(double* to, V v) { *to = v; }
  static V add_product(V sum, V a, V b) { return sum + a * b; }
  static V less_product(V sum, V a, V b) { return sum - a * b; }
  static V negated_sum(V sum, V a, V b) { return -sum - a * b; }
  static double total(V v) { return v; }
  static V root(V v) { return ::sqrt(v); }
  static V magnitude(V v) { return ::fabs(v); }
  static bool all_less(V a, V b) { return a < b; }
  template <class Rows>
  static void transpose(Rows row, V* columns) {
    *columns = *row(0);
  }
  template <class Rows>
  static void store_transposed(V* columns, Rows row) {
    *row(0) = *columns;
  }
  static V sign_of(V v) { return v; }
  static V with_sign(V v, V sign) { return v * sign; }
  static void pair_twice(const double* x, const double* y, V* quad) {
    quad[0] = quad[2] = *x, quad[1] = quad[3] = *y;
  }
  static void store_quotients(const V* quad, double* x, double* y) {
    *x = quad[0] / quad[2], *y = quad[1] / quad[3];
  }
  static V shift_in(V, double x) { return x; }
  static double top(V v) { return v; }
};

}  // namespace

const Kernels& scalar_kernels() {
  static constexpr Kernels kTable = table<Scalar>("scalar");
  return kTable;
}

}  // namespace pulseox::simd
