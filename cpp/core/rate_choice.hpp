#pragma once

#include "tracker.hpp"

namespace pulseox::core {

// The pulse rate that this second's evidence bears out, if any.
struct Verdict {
  float rate = kNone;  // beats a minute
  float quality = 0;   // how likely it is to be right
  bool irregular = false;
  bool pulse = false;  // there is one, even if its rate is too unsure to show
  bool stale = false;  // it has probably left the last rate, which must not be held
};

// The pulse rate, and how sure it is. Plain beats keep their own, while the tracker sleeps. In any
// doubt the tracker chooses between the beats and a line in the spectra, or neither.
class RateChoice {
 public:
  // Call these in order, each second: one of the middle two, by whether the spectra were taken.
  bool needs_spectra(const Signal& signal, const Beats& beats, const Movement& movement);
  void follow(const Spectra& spectra, const Signal& signal, const Beats& beats,
              const Movement& movement);
  void sleep();
  Verdict decide(const Beats& beats, const Movement& movement);

  // The rate of the line that is being followed, or else NaN. It may be too unsure to show.
  float line() const { return found_.line.rate; }

  // That, or else the beats' rate if it is one that a pulse can have.
  float likeliest(const Beats& beats) const {
    if (known(line())) return line();
    return in_range(beats.count().rate) ? beats.count().rate : kNone;
  }

  const Tracker& tracker() const { return tracker_; }

 private:
  bool goes_on(float rate) const;
  bool credible(const Candidate& candidate) const;
  bool is_there(const Spectra& spectra, const Signal& signal) const;
  bool has_faded(const Spectra& spectra);
  void keep_to_the_line(const Movement& movement);
  void weigh_against_plain_beats(const Spectra& spectra, const BeatRate& count,
                                 const Movement& movement);
  bool may_be_a_machine(const Signal& signal, const Beats& beats, const Movement& movement) const;
  bool is_stale(const BeatRate& count, const Movement& movement) const;
  Candidate choose(const BeatRate& count, const Movement& movement) const;

  Tracker tracker_;
  Candidates found_;
  float last_rate_ = 0;    // that was shown, or 0 before the first
  float line_power_ = 0;   // of late, or 0
  int seconds_shown_ = 0;  // in a row, of one rhythm
  bool alone_ = false;     // the beats are plain, and there is no sign of anything else
  bool proven_ = false;    // they go on from a rate that has been shown for a while
  bool plain_ = false;     // both, and they need no second opinion
  bool unbroken_ = false;  // the line has not been lost since a rate was last shown
  bool lasted_ = false;    // and it is more than one second's guess
  bool suspect_ = false;   // they may be a machine's, so the tracker alone decides
};

}  // namespace pulseox::core
