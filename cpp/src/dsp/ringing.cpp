#include "pulseox/dsp/ringing.hpp"

#include <algorithm>
#include <cmath>

#include "simd/flush_denormals.hpp"
#include "simd/kernels.hpp"

namespace pulseox::dsp {

bool Ringing::suits(const Sections& sections) {
  const auto plain = [](const Biquad& s) {
    return s.b0 == 1 && s.a2 < 1 && std::abs(s.a1) < 1 + s.a2;
  };
  return sections.size() <= kMaxSections && std::all_of(sections.begin(), sections.end(), plain);
}

// Runs the cascade in silence from each weight alone. The recursion is that of Biquad::step,
// rewritten for s1 and rest = s1 + sign·s2, so that no large terms cancel.
Ringing::Ringing(const Sections& sections) : rows_(2 * sections.size()) {
  const simd::FlushDenormals flush;
  for (std::size_t k = 0; k < sections.size(); ++k) {
    const Biquad& c = sections[k];
    const double sign = signs_[k] = c.a1 > 0 ? -1 : 1;
    const double pull = (1 + sign * c.a1) + c.a2;
    const double damping = 1 + sign * c.a1;
    const double into_s1 = c.b1 - c.a1;
    const double into_rest = sign * (((1 + sign * c.b1) + c.b2) - pull);

    // The rows hold the output of the section before. Later sections' weights have made none.
    const std::size_t count = 2 * k + 2;
    double s1[2 * kMaxSections] = {};
    double rest[2 * kMaxSections] = {};
    s1[2 * k] = rest[2 * k + 1] = 1;
    for (std::size_t i = 0; i < kSegment; ++i) {
      for (std::size_t r = 0; r < count; ++r) {
        const double x = rows_[r].values[i];
        const double old = s1[r];
        rows_[r].values[i] = x + old;
        s1[r] = sign * (rest[r] - damping * old) + into_s1 * x;
        rest[r] = sign * (rest[r] - pull * old) + into_rest * x;
      }
    }
    for (std::size_t r = 0; r < count; ++r) {
      rows_[r].values[kSegment + 2 * k] = s1[r];
      rows_[r].values[kSegment + 2 * k + 1] = rest[r];
    }
  }
}

void Ringing::add(Past& past, BiquadState* state, double* y, std::size_t n) const {
  const auto add_columns = [&](std::size_t first, double* to, std::size_t size) {
    kernels_->add_rows(&rows_[0].values[first], sizeof(Row) / sizeof(double), past.weights.data(),
                       rows_.size(), to, size);
  };
  add_columns(past.phase, y, n);
  past.phase += n;
  if (past.phase < kSegment) return;

  Past next;
  for (std::size_t k = 0; 2 * k < rows_.size(); ++k) {
    next.weights[2 * k] = state[k].s1;
    next.weights[2 * k + 1] = state[k].s1 + signs_[k] * state[k].s2;
    state[k] = {};
  }
  add_columns(kSegment, next.weights.data(), rows_.size());
  past = next;
}

}  // namespace pulseox::dsp
