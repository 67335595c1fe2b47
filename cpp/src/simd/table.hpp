// Fills in the table of kernels for one set of lane operations.
#pragma once

#include "simd/across_channels.hpp"
#include "simd/across_sections.hpp"
#include "simd/array_loops.hpp"
#include "simd/quotient.hpp"

namespace pulseox::simd {
namespace {

// `Narrow` serves the kernels whose data is four lanes wide or short, and the square root, which
// gains nothing from more.
template <class L, class Narrow = L>
constexpr Kernels table(const char* name) {
  return {name,
          L::kWidth,
          cascade<L>,
          cascade_group<L>,
          filter_quotient<Narrow>,
          goertzel<L>,
          goertzel_rows<L>,
          add_rows<L>,
          dot<L>,
          products<L>,
          extremes<Narrow>,
          folded_power<L>,
          taper<L>,
          root<Narrow>,
          rms_of_window<Narrow>,
          steady_run<L>};
}

}  // namespace
}  // namespace pulseox::simd
