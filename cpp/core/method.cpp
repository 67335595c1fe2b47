#include "method.hpp"

namespace pulseox::core {

Method::Method(const Settings& settings)
    : settings_(settings),
      rate_(settings.sample_rate),
      front_end_(rate_, settings.two_colours),
      trace_(rate_),
      upstrokes_(rate_, greater(kUpstrokeMemory, settings.averaging + 1)),
      train_(rate_),
      log_(rate_),
      breathing_(rate_),
      spectra_(rate_),
      accelerometer_(rate_, spectra_.spectrometer()),
      // R has some seconds behind it already.
      averager_(nearest(settings.averaging) + 1 - nearest(kShortestRatioSeconds)),
      reporter_(settings.hold) {}

pulseox_reading Method::read(const RawFrames& frames, int64_t samples) {
  Findings found = take_in(frames, samples);
  const BeatRate beats = follow_beats(frames.count);
  const bool dimmed = (found.recent_marks & kStepped) != 0 && reporter_.dimmed(found.light);
  if (dimmed || (found.marks & (kDark | kGap)) != 0) {
    // Nothing can be new, and what comes next may be another signal.
    polarity_.doubt();
    moved_ = false;
  } else {
    measure(beats, found);
  }
  hand_on_beats(beats, found.verdict);
  found.ratio = averager_.add(found.ratio);
  found.breaths = follow_breathing();
  found.promising = log_.evidence() > kPlainEvidence && !log_.locked() && !moved_;
  found.restless = !known(found.verdict.rate) && restless();

  const pulseox_reading reading = reporter_.report(found);
  if (reporter_.lost_finger()) forget_pulse();
  return reading;
}

Findings Method::take_in(const RawFrames& frames, int64_t samples) {
  front_end_.add(frames, trace_);
  accelerometer_.update(samples);
  Findings found;
  found.two_colours = settings_.two_colours;
  found.pair_fault = front_end_.pair_fault();
  found.light = front_end_.relative() ? front_end_.light() : kNone;
  found.marks = trace_.marks(trace_.end() - frames.count, trace_.end());
  found.recent_marks = trace_.marks(trace_.end() - rate_.frames(kRecentSeconds), trace_.end());

  // A lag that is not yet known can look like movement, so at first it is learnt regardless.
  const bool steady = (!moved_ || !watch_.acquainted()) && found.recent_marks == 0;
  colours_.add(trace_, frames.count, found.paired() && steady);
  watch_.update(colours_, found.paired(), log_.locked());
  separation_.wait();
  return found;
}

void Method::measure(const BeatRate& beats, Findings& found) {
  const Disturbance disturbance{accelerometer_.moving(), watch_.disturbed(),
                                reporter_.recent_rate()};
  const bool plain = beyond_doubt(beats) && !disturbance.any();
  const bool mixed = found.paired() && colours_.mixed();
  if (plain && !mixed && !moved_) {
    found.verdict = judge(beats, {}, disturbance);
  } else if (log_.locked() || moved_ || disturbance.any() || !tracker_.take_rest()) {
    ask_spectra(beats, disturbance, found);
  }

  // The upstrokes of a movement that has ended would mislead about the rhythm.
  if (moved_ && !found.moved && !beyond_doubt(beats)) {
    upstrokes_.forget_before(trace_.now() - rate_.ticks(kWatchSeconds));
  }
  moved_ = found.moved;
  if (moved_) {
    last_moved_ = trace_.now();
    return;
  }
  measure_at_rest(beats, found);
  if (plain && found.verdict.by_beats) {
    tracker_.know(beats.rate, colours_.power(kColourSeconds), accelerometer_.effort());
  }
}

// Beats are handed on only while they are what the rate stands on, or agree with it.
void Method::hand_on_beats(const BeatRate& beats, const Verdict& verdict) {
  if (agree(beats.rate, verdict.rate)) {
    end_beats_ = log_.end_sure();
    next_beat_ = greater(next_beat_, log_.first_sure());
  } else if (moved_ || known(verdict.rate)) {
    next_beat_ = log_.total();
  }
}

// Whoever comes next may be someone else.
void Method::forget_pulse() {
  watch_ = {};
  polarity_.doubt();
  separation_.forget();
  averager_.forget();
  tracker_.forget();
}

BeatRate Method::follow_beats(int frames) {
  // Movement says nothing about which way up the pulse is, and a plain pulse has settled it.
  const bool settled = plain_beats_ && polarity_.seasoned();
  if (!settled && !watch_.disturbed() && !accelerometer_.moving()) polarity_.update(trace_, frames);
  upstrokes_.update(trace_, polarity_);
  train_.update(upstrokes_, trace_, plain_beats_);
  log_.update(train_, {trace_, colours_, polarity_.sign(), front_end_.least_height()});
  const float seconds = settings_.averaging > 0 ? settings_.averaging : kRateSeconds;
  const BeatRate beats = count_beats(train_, log_, trace_.now(), rate_, seconds);
  plain_beats_ = beyond_doubt(beats);
  return beats;
}

Line Method::follow_line(const Spectra& spectra, const BeatRate& beats, bool felt) {
  Hints hints;
  hints.effort = accelerometer_.effort();
  // Exercise does change the pulse's size, and a lone pleth may have an automatic gain.
  hints.pulse_power = spectra.two_colours && !felt ? watch_.usual_power() : 0;
  hints.whole = trace_.end() >= rate_.frames(kShortestWindow);
  Line line = tracker_.follow_spectra(spectra, hints);

  // When a fast pulse ends, the line may stay on a harmonic of the slower one that follows.
  const bool one_pulse = beyond_doubt(beats) && !felt && !watch_.split();
  const float order = one_pulse ? real(nearest(line.rate / beats.rate)) : 0;
  const bool harmonic = order > 1 && disparity(line.rate, order * beats.rate) < kAgreement;
  if (line.trusted && (harmonic || !still_beating(line))) {
    line.trusted = false;
    tracker_.distrust();
  }
  return line;
}

void Method::ask_spectra(const BeatRate& beats, Disturbance disturbance, Findings& found) {
  const bool paired = found.paired();
  Spectra spectra;
  spectra_.analyse(trace_, colours_, paired, accelerometer_, spectra);
  const Line line = follow_line(spectra, beats, disturbance.felt);

  // Of two rhythms, only the memory of a time at rest can tell which is the pulse.
  const bool stranger = !watch_.acquainted() && !disturbance.felt;
  Sources sources;
  if (paired && (line.trusted || (stranger && in_range(beats.rate)))) {
    const Harmonics harmonics(spectra, line.trusted ? line.rate : beats.rate);
    if (stranger && harmonics.has_rival()) {
      found.moved = true;
      return;
    }
    const bool lately = rate_.seconds(trace_.now() - last_moved_) < kWindowSeconds;
    if (line.trusted && !line.at_steps) {
      sources = separation_.separate(harmonics, disturbance.any() || lately);
    }
  }
  const bool mixed = sources.distinct && sources.movement > kMovedShare;
  disturbance.seen = disturbance.seen || mixed;
  found.verdict = judge(beats, line, disturbance);

  // A signal that has only grown, and still is one plain pulse, has not been moved.
  const bool plain = beyond_doubt(beats) && agree(beats.rate, found.verdict.rate);
  const bool one_source = plain && sources.movement < kMovedShare && !watch_.split();
  found.moved = disturbance.felt || (disturbance.seen && !one_source);

  const unsigned marks = trace_.marks(trace_.end() - rate_.frames(kWindowSeconds), trace_.end());
  if (agree(found.verdict.rate, line.rate) && (marks & (kClipped | kOneColour)) == 0) {
    found.ratio = sources.ratio;
    if (paired)
      found.height = kHeightOverRms * (sources.size > 0 ? sources.size : root(line.power));
  }
}

// A window goes on holding a pulse that stopped a few seconds ago, but the newest seconds do not.
bool Method::still_beating(const Line& line) const {
  const float faintest = square(kLeastRms * front_end_.least_height());
  const bool remembered = watch_.usual_power() > 0 && !accelerometer_.moving();
  const float usual = remembered ? watch_.usual_power() : line.power;
  const float changes = (colours_.change_power(1) + colours_.change_power(kWatchSeconds)) / 2;
  const float newest = changes / (rate_.change_gain(line.rate / kSecondsInMinute) + kTiny);
  return line.power > faintest && newest > greater(kFadedPulse * usual, faintest);
}

// Without movement R comes from the beats, if they can give it.
void Method::measure_at_rest(const BeatRate& beats, Findings& found) {
  const bool has_rate = known(found.verdict.rate);
  if (has_rate) watch_.learn(colours_);
  // Beats that are too irregular to count with confidence still give R.
  const bool uneven = in_range(beats.rate) && beats.rate > kSlowestLine;
  if (has_rate ? !agree(beats.rate, found.verdict.rate) : !uneven) return;
  found.uncounted = !has_rate;
  if (found.two_colours && front_end_.relative()) found.height = log_.height();
  if (!found.paired()) return;

  const float most = settings_.averaging > 0 ? settings_.averaging : kLongestRatioSeconds;
  const Moment start = greater(last_moved_ - rate_.ticks(kWatchSeconds), log_.run_start());
  const Ratio ratio = ratio_of_beats(log_, rate_, start, lesser(most, kShortestRatioSeconds),
                                     lesser(most, kLongestRatioSeconds));
  if (ratio.no_red) found.pair_fault = PULSEOX_NO_RED;
  const float age = rate_.seconds(log_.last_sure() - ratio.newest);
  if (!known(ratio.value) || age > kOverduePeriods * kSecondsInMinute / beats.rate) return;
  if (!beyond_doubt(beats) && ratio.error > kNoisyError) return;
  // Noise has a part in where each beat is found, which biases the beats' R a little. The spectra's
  // has no bias but more scatter, so their mean is better than either.
  if (known(found.ratio) && ratio.error > kNoisyError) {
    found.ratio = (found.ratio + ratio.value) / 2;
    return;
  }
  found.ratio = ratio.value;
  separation_.know(ratio.value, colours_.power(kColourSeconds));
}

// Whether a signal without a pulse in it looks like movement. A pulse that fades leaves less than
// was there, and noise is another in each colour.
bool Method::restless() const {
  const float power = colours_.power(kColourSeconds);
  const bool quick =
      colours_.change_power(kColourSeconds) > rate_.change_gain(kSlowestMovement) * power;
  if (accelerometer_.moving()) return true;
  if (watch_.usual_power() > 0) {
    return quick && colours_.power(kWatchSeconds) > kRestless * watch_.usual_power();
  }
  return settings_.two_colours && front_end_.relative() && colours_.coherent() && quick &&
         power > square(kLeastMovement);
}

float Method::follow_breathing() {
  next_breath_ = greater(next_breath_, greater(next_beat_, log_.total() - log_.size()));
  for (; next_breath_ < end_beats_; ++next_breath_) {
    breathing_.add(log_.back(static_cast<int>(log_.total() - 1 - next_breath_)));
  }
  return breathing_.rate(trace_.now());
}

bool Method::next_beat(pulseox_beat& beat) {
  next_beat_ = greater(next_beat_, log_.total() - log_.size());
  if (next_beat_ >= end_beats_) return false;
  const Beat& logged = log_.back(static_cast<int>(log_.total() - 1 - next_beat_));
  const bool follows = logged.interval > 0 && next_beat_ == end_fetched_;
  end_fetched_ = ++next_beat_;
  // The one place where a time is in seconds, and so needs a double.
  const double tick = rate_.size() / (settings_.sample_rate * kTicksInFrame);
  beat.time = static_cast<double>(logged.at - front_end_.delay()) * tick;
  beat.interval = follows ? logged.interval * tick : static_cast<double>(kNone);
  beat.match = logged.match;
  return true;
}

}  // namespace pulseox::core
