#include "beats.hpp"

namespace pulseox::core {

void Beats::follow(const Signal& signal, const Settings& settings, bool shaken, ShapeSum& shape) {
  const Trace& trace = signal.trace();
  const bool plain = beyond_doubt(count_);
  // Movement says nothing about which way up the pulse is, and a plain pulse has settled it.
  if (!shaken && !(plain && polarity_.seasoned())) polarity_.update(trace, signal.frames());
  // After a break, the signal may be another way up.
  if ((signal.marks() & (kDark | kGap)) != 0) polarity_.doubt();
  upstrokes_.update(signal, polarity_, greater(kUpstrokeMemory, settings.averaging + 1));
  train_.update(upstrokes_, trace, plain);
  log_.update(train_, signal, polarity_.sign(), shape);
  count_ = count_beats(train_, log_, trace.now(), settings.averaging_or(kRateSeconds));
}

void Beats::forget_movement(Moment now) {
  if (!beyond_doubt(count_)) upstrokes_.forget_before(now - ticks_in(kWatchSeconds));
}

// Beats are handed on only while they are what the rate stands on, or agree with it.
void Beats::confirm(float rate, bool moved) {
  if (agree(count_.rate, rate)) {
    end_confirmed_ = log_.end_sure();
    first_confirmed_ = greater(first_confirmed_, log_.first_sure());
  } else if (moved || known(rate)) {
    first_confirmed_ = log_.total();
  }
}

// Moves `number` on to the next confirmed beat that the log still holds, and then past it.
const Beat* Beats::next(int64_t& number) const {
  const int64_t first = greater(number, greater(first_confirmed_, log_.total() - log_.size()));
  if (first >= end_confirmed_) return nullptr;
  number = first + 1;
  return &log_.back(static_cast<int>(log_.total() - number));
}

const Beat* Beats::next_for_breathing() { return next(end_breathed_); }

bool Beats::next_beat(pulseox_beat& beat) {
  const int64_t expected = end_fetched_;
  const Beat* logged = next(end_fetched_);
  if (logged == nullptr) return false;
  const bool follows = logged->interval > 0 && end_fetched_ == expected + 1;
  // The one place where a time is in seconds, and so needs a double.
  constexpr double kTick = 1 / static_cast<double>(kTicksInSecond);
  beat.time = static_cast<double>(logged->at - FrontEnd::delay()) * kTick;
  beat.interval = follows ? logged->interval * kTick : static_cast<double>(kNone);
  beat.match = logged->match;
  return true;
}

}  // namespace pulseox::core
