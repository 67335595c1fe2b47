// The respiration rate. Breathing moves each beat's baseline, height and interval; the spectra of
// those three series are added, and averaged over about half a minute.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "pulseox/archive.hpp"
#include "pulseox/dsp/goertzel.hpp"
#include "robust/beat_log.hpp"

namespace pulseox::robust {

class Breathing {
 public:
  // `rate` is in frames a second.
  explicit Breathing(double rate);

  // Takes each beat in turn.
  void add(const LoggedBeat& beat);

  // Breaths a minute at frame `now`, or NaN.
  double at(double now) const;

  void state(Archive& archive) { archive(s_); }

 private:
  static constexpr std::size_t kSeries = 3, kWindow = 64, kBins = 56;
  using Values = std::array<double, kSeries>;

  void append(const Values& change, const Values& least);
  void analyse(double pulse_rate);
  void decide();

  double rate_;
  dsp::GoertzelBank bank_;
  std::array<double, kWindow> taper_{};
  struct State {
    std::array<std::array<double, kWindow>, kSeries> series{};
    std::array<double, kBins> spectrum{};
    Values last{}, gridded{}, usual_change{}, filtered{};
    double last_at = -kInfinity, next_at = 0, weight = 0, breaths = kNaN;
    std::uint64_t count = 0;
  } s_;
};

}  // namespace pulseox::robust
