#pragma once

#include "averager.hpp"
#include "offset_watch.hpp"
#include "rate_choice.hpp"
#include "separation.hpp"

namespace pulseox::core {

// What the colours say of the pulse in one second.
struct Blood {
  float ratio = kNone;     // R, if it is good enough to show
  float height = kNone;    // of the infrared pulse, as a share of the light
  uint32_t fault = 0;      // a status flag, for what keeps R from being measured
  bool withheld = false;   // there is an R, but it waits until a step has been judged
  bool uncounted = false;  // it comes from beats whose count is too unsure to show
  float variance = 0;      // of an R from the spectra
};

// Chooses R: from the beats at rest, and by separation through movement or deep noise. It also
// decides whether that R is good enough to show.
class RatioChoice {
 public:
  // What this second has found so far.
  struct Evidence {
    const Signal& signal;
    const Beats& beats;
    const Movement& movement;
    float line;              // the rate of the line that the tracker believes in, or NaN
    const Spectra* spectra;  // null if they were not taken
    const Harmonics& harmonics;
    const Verdict& verdict;
  };

  // The beats alone were not enough in the last second.
  bool needs_spectra() const { return noisy_; }

  // Call it each second.
  Blood choose(const Evidence& evidence, const Settings& settings);

 private:
  void from_spectra(const Evidence& evidence, Blood& blood);
  void from_beats(const Evidence& evidence, const Settings& settings, Blood& blood);

  Separation separation_;
  OffsetWatch offset_watch_;
  Averager averager_;
  bool noisy_ = false;
};

}  // namespace pulseox::core
