#pragma once

#include "polarity.hpp"
#include "signal.hpp"

namespace pulseox::core {

// A moment at which the signal rises more steeply than just before and after. It may be a beat, a
// dicrotic wave or noise.
struct Upstroke {
  Moment at;
  float strength;  // in the unit of the trace's slope
  float width;     // seconds; how gradual the rise is
  float foot;      // the level that it starts from
  float fall;      // the steepest fall just after it, over its own slope: how brief its wave is
};

// Finds the upstrokes in the trace, and keeps those of the last seconds, oldest first.
//
// An upstroke is a peak of the slope. It need not be a rise at all: a weak beat on the downslope of
// a strong one only slows the fall. So its strength counts how far it stands above the slope
// around.
class Upstrokes {
 public:
  // Looks at the new frames; or at all again, if the polarity has changed. Upstrokes are kept
  // for `keep` seconds.
  void update(const Signal& signal, const Polarity& polarity, float keep);

  void forget_before(Moment moment);

  int size() const { return size_; }
  const Upstroke& operator[](int i) const { return items_[i]; }

  // See Polarity.
  float ringing() const { return ringing_; }

  // The power of what is no pulse, over the signal's, as far as two colours can tell.
  float noise() const { return noise_; }

  // Upstrokes after this moment have not been looked for yet.
  Moment horizon() const { return next_ * kTicksInFrame; }

 private:
  void measure(const Trace& trace, int64_t frame);

  Upstroke items_[kMostUpstrokes] = {};
  int size_ = 0;
  int64_t next_ = 0;
  float strongest_ = 0;  // of late
  float polarity_ = 1;
  float ringing_ = 0;
  float noise_ = 0;
};

}  // namespace pulseox::core
