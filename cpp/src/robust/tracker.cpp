#include "robust/tracker.hpp"

#include <algorithm>
#include <cmath>

namespace pulseox::robust {
namespace {

// Confidence is capped, so that a few beats of noise use it up.
constexpr double kMostConfidence = 9, kSure = 6.3;
constexpr double kWorstBeat = -2;
constexpr double kBenefitOfDoubt = 1;  // each beat's, since a pulse is likely to go on

// Periods further apart than this are different rhythms.
constexpr double kOtherRhythm = 0.3;

void normalise(Points& points) {
  const double length = std::sqrt(dot(points, points)), scale = length > 0 ? 1 / length : 0;
  for (double& value : points) value *= scale;
}

double median_of_five(const std::array<double, 5>& v) {
  const double low = std::max(std::min(v[0], v[1]), std::min(v[2], v[3]));
  const double high = std::min(std::max(v[0], v[1]), std::max(v[2], v[3]));
  return std::max(std::min(low, high), std::min(std::max(low, high), v[4]));
}

}  // namespace

void Tracker::update(const Trace& trace, double least_height) {
  least_height_ = least_height;
  if (confidence_ > 0) follow(trace);
  const bool sure = confidence_ > kSure, check_due = ++updates_ % 4 == 0;
  if (sure && !(check_due && rhythm_has_changed(trace))) return;
  const Run run = search(trace, least_height);
  if (run.evidence < kEnoughEvidence) return;
  if (!sure || disparity(run.rhythm.period, rhythm_.period) > kOtherRhythm) lock(trace, run);
}

void Tracker::follow(const Trace& trace) {
  const auto first = static_cast<std::int64_t>(anchor_ + 0.25 * rhythm_.period);
  const Upstrokes upstrokes = find_upstrokes(trace, first, sign_);
  for (const Upstroke& beat : choose_beats(upstrokes, rhythm_, anchor_, trace)) {
    if (confidence_ <= 0 || !Wave::complete(trace, beat.at, rhythm_.period)) break;
    take(trace, beat);
  }
  if (trace.now() - anchor_ > 2 * rhythm_.period + trace.frames_in(1.5)) confidence_ = 0;
}

// Following alone would never notice that it takes every second beat, or each beat twice.
bool Tracker::rhythm_has_changed(const Trace& trace) const {
  const double seconds = std::min(1.5 + 4 * rhythm_.period / trace.rate(), kSearchSeconds);
  const auto guess =
      guess_rhythm(find_upstrokes(trace, trace.since(seconds), sign_), 0, trace.rate());
  return guess && disparity(guess->period, rhythm_.period) > kOtherRhythm;
}

void Tracker::lock(const Trace& trace, const Run& run) {
  rhythm_ = run.rhythm, sign_ = run.sign, last_interval_ = rhythm_.period;
  intervals_.fill(rhythm_.period), strengths_.fill(rhythm_.strength);
  previous_ = {}, average_ = {}, usual_crest_ = kNaN;

  const std::size_t count = run.end - run.first;
  const auto wave_at = [&](std::size_t i) {
    return Wave(trace, run.beats[run.first + i].at, rhythm_.period, sign_);
  };
  double sizes[Upstrokes::kCapacity] = {}, misfits[Upstrokes::kCapacity] = {};
  for (std::size_t i = 0; i < count; ++i) {
    const Wave wave = wave_at(i);
    for (std::size_t k = 0; k < kShapePoints; ++k) average_[k] += wave.ir[k] / wave.size;
    sizes[i] = wave.size;
  }
  normalise(average_);
  for (std::size_t i = 0; i < count; ++i) misfits[i] = wave_at(i).fit(average_).misfit();
  usual_size_ = median(sizes, count), usual_misfit_ = median(misfits, count);

  // After a short loss, go on from the last beat that was logged.
  const double logged = log_.size() > 0 ? log_.back(0).at : -kInfinity;
  const bool resumed = trace.now() - logged < trace.frames_in(kSearchSeconds);
  anchor_ = logged;
  for (std::size_t i = resumed ? 0 : run.first; i < run.end; ++i) {
    confidence_ = kMostConfidence;
    if (run.beats[i].at > logged + 0.5 * rhythm_.period) take(trace, run.beats[i]);
  }
  confidence_ = kMostConfidence;
}

void Tracker::take(const Trace& trace, const Upstroke& upstroke) {
  const Wave wave(trace, upstroke.at, rhythm_.period, sign_);
  LoggedBeat beat = judge(wave, upstroke.at);
  if (beat.clean) beat.at += toward_crest(wave, trace);

  const double interval = upstroke.at - anchor_;
  if (previous_.size > 0 && interval < trace.frames_in(1.2 * kLongestPeriod)) {
    const double unrest = disparity(interval, last_interval_);
    double gain =
        evidence(previous_, wave, unrest, rhythm_.period / trace.rate()) + kBenefitOfDoubt;
    // Beats that are like each other but unlike the average call for a new search.
    if (!beat.good && gain > 0) gain = -1.5;
    confidence_ = std::min(confidence_ + std::max(gain, kWorstBeat), kMostConfidence);
    last_interval_ = interval;
    if (beat.good) learn_rhythm(possible_period(interval, trace), upstroke.strength);
    const std::uint32_t between =
        trace.faults(static_cast<std::int64_t>(anchor_), static_cast<std::int64_t>(upstroke.at));
    if (beat.good && log_.back(0).good && (between & kBroken) == 0) {
      beat.interval = beat.at - log_.back(0).at;
      rhythm_.unrest += 0.12 * (std::min(unrest, 0.5) - rhythm_.unrest);
    }
  }
  if (beat.good) learn_wave(wave, beat);
  if (beat.good && confidence_ > kSure) last_sure_ = beat.at;
  log_.add(beat);
  previous_ = wave, anchor_ = upstroke.at;
}

// Several times the usual, and never so tight that an ordinary change of shape is beyond it.
double Tracker::tolerated_misfit() const {
  return 4 * usual_misfit_ + 0.08 * usual_size_ * usual_size_;
}

LoggedBeat Tracker::judge(const Wave& wave, double at) const {
  LoggedBeat beat;
  beat.at = at, beat.height = wave.height, beat.baseline = wave.baseline;
  beat.fit = wave.fit(average_);
  beat.match = wave.size > 0 ? std::min(1.0, beat.fit.ir / wave.size) : 0;
  const bool clipped = (wave.faults & kClipping) != 0;
  // In an irregular rhythm, the neighbours reach into a beat's wave.
  const double least_match = clipped ? 0.85 : 0.7 - rhythm_.unrest;
  beat.shown = beat.match > 0.2;
  beat.good = (wave.faults & kBroken) == 0 && beat.match > least_match &&
              wave.height > least_height_ && wave.size > 0.2 * usual_size_ &&
              wave.size < 2.5 * usual_size_;
  beat.clean = beat.good && !clipped && beat.fit.misfit() < tolerated_misfit();
  return beat;
}

// The crest of the whole wave keeps time with the heart a little better than the upstroke does.
// So a beat moves, by up to 10 ms, with its crest's departure from the usual place.
double Tracker::toward_crest(const Wave& wave, const Trace& trace) {
  const double crest = wave.crest() * rhythm_.period, reach = trace.frames_in(0.01);
  if (std::isnan(usual_crest_)) usual_crest_ = crest;
  const double shift = std::clamp(crest - usual_crest_, -reach, reach);
  usual_crest_ += 0.05 * (crest - usual_crest_);
  return shift;
}

void Tracker::learn_rhythm(double interval, double strength) {
  const std::size_t slot = learnt_++ % intervals_.size();
  intervals_[slot] = interval, strengths_[slot] = strength;
  rhythm_.period += 0.5 * (median_of_five(intervals_) - rhythm_.period);
  rhythm_.strength = median_of_five(strengths_);
}

void Tracker::learn_wave(const Wave& wave, const LoggedBeat& beat) {
  const double weight = (beat.clean ? 0.15 : 0.05) / wave.size, share = 1 / wave.height;
  for (std::size_t k = 0; k < kShapePoints; ++k) {
    average_[k] += weight * wave.ir[k], shape_[k] += share * wave.level[k];
  }
  normalise(average_);
  usual_misfit_ += 0.1 * (std::min(beat.fit.misfit(), tolerated_misfit()) - usual_misfit_);
  usual_size_ += 0.2 * (wave.size - usual_size_);
}

Points Tracker::shape() const {
  Points shape = shape_;
  const auto [low, high] = std::minmax_element(shape_.begin(), shape_.end());
  for (double& value : shape) value = (value - *low) / (*high - *low);
  return shape;
}

}  // namespace pulseox::robust
