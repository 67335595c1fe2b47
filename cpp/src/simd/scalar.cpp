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
  static V lesser(V a, V b) { return a < b ? a : b; }
  static V greater(V a, V b) { return a > b ? a : b; }
  static double least(V v) { return v; }
  static double greatest(V v) { return v; }
  static bool all_less(V a, V b) { return a < b; }
  static std::uint64_t bits_above(const double* from, std::uint64_t start) {
    std::uint64_t bits = 0;
    ::memcpy(&bits, from, sizeof bits);
    return bits - start;
  }
  static bool none_of(std::uint64_t bits, std::uint64_t mask) { return (bits & mask) == 0; }
  template <class Rows>
  static void transpose(Rows row, V* columns) {
    *columns = *row(0);
  }
  template <class Rows>
  static void store_transposed(V* columns, Rows row) {
    *row(0) = *columns;
  }
  static V alternate(V a, V b, V c, std::size_t part) {
    return part % 2 == 0 ? a * b - c : a * b + c;
  }
  static void load_quad(const double* x, const double* y, V* quad) {
    quad[0] = quad[1] = *x;
    quad[2] = quad[3] = *y;
  }
  static void store_quotients(const V* first, const V* second, double* x, double* y) {
    x[0] = first[0] / first[1];
    x[1] = second[0] / second[1];
    y[0] = first[2] / first[3];
    y[1] = second[2] / second[3];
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
