// Forms each reading: new values where the beats bear them out, else the last good ones for a
// while, else none; and the reason.
#pragma once

#include <cstdint>

#include "pulseox/oximetry/vitals.hpp"
#include "robust/front_end.hpp"
#include "robust/measures.hpp"
#include "robust/tracker.hpp"

namespace pulseox::robust {

inline constexpr double kLowPerfusionIndex = 0.3;  // %

class Reporter {
 public:
  // A value is held for up to `hold` seconds.
  explicit Reporter(double hold) : hold_(hold) {}

  // All but the time, SpO2 and respiration. Call it after each update of the tracker.
  Reading report(const Tracker& tracker, const Trace& trace, const FrontEnd& front);

 private:
  void measure(const Tracker& tracker, const Trace& trace, const FrontEnd& front);
  std::uint32_t why_no_pulse(const Trace& trace, const FrontEnd& front) const;
  static std::uint32_t why_no_ratio(const Tracker& tracker, const Trace& trace);

  double hold_;
  Pulse pulse_;
  Ratio ratio_;
  double pulse_at_ = -kInfinity;  // the frame of the last beat in pulse_
  double light_ = 0, size_ = 0;   // the light level and the signal's RMS then
  double started_at_ = 0;         // the frame at which the signal last began
  std::uint64_t logged_ = 0;
  std::int64_t reported_ = 0;
};

}  // namespace pulseox::robust
