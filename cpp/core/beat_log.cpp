#include "beat_log.hpp"

#include "height.hpp"

namespace pulseox::core {

// One period around an upstroke, in each form that a beat is measured in.
struct BeatLog::Cutting {
  Cutting(Moment upstroke, float seconds, const Signal& signal, float sign)
      : at(upstroke),
        period(seconds),
        polarity(sign),
        cutter(kBeatLead * kFrameRate * period, (1 - kBeatLead) * kFrameRate * period),
        ir(cutter.cut(signal.trace(), signal.colours(), Trace::kLead, at, sign)),
        red(cutter.cut(signal.trace(), signal.colours(), Trace::kOther, at, sign)),
        guide(signal.guide() == Trace::kLead
                  ? ir
                  : cutter.cut(signal.trace(), signal.guide(), at, sign)),
        outline(signal.trace(), at, kFrameRate * period, sign) {}

  Moment at;
  float period;
  float polarity;
  WaveCutter cutter;
  Wave ir;
  Wave red;
  Wave guide;
  Outline outline;
};

float Resemblance::evidence() const {
  const float sum = kEvidenceBias + kEvidenceRise * rise + kEvidenceWhole * whole +
                    kEvidenceTiming * timing + kEvidenceSkew * skew;
  // A slow pulse is brief beside its period. A slow wave that is smooth is breathing.
  if (period > kSlowestSmoothPulse && skew < kBriefSkew) return kWorstEvidence;
  // A longer wave holds more independent values.
  return bounded(root(greater(period, kUsualWave)) * sum, kWorstEvidence, kBestEvidence);
}

void BeatLog::update(const BeatTrain& train, const Signal& signal, float polarity,
                     ShapeSum& shape) {
  const Trace& trace = signal.trace();
  const float period = bounded(train.period(), kShortestWave, kLongestPeriod);
  const Moment newest = trace.now() - ticks_in((1 - kBeatLead) * period) - kTicksInFrame;
  const Moment oldest = (trace.oldest() + kWaveLead) * kTicksInFrame + ticks_in(period);
  const Moment after = greater(oldest, last_upstroke_ + ticks_in(kUpstrokesApart));
  int first = train.size();
  while (first > 0 && train[first - 1].at > after) --first;
  for (int i = first; train.size() > 1 && i < train.size() && train[i].at < newest; ++i) {
    const Cutting cutting(train[i].at, period, signal, polarity);
    measure(cutting, signal);
    if (end_sure_ == total_) shape.add(cutting.outline);
  }
  if (seconds_in(trace.now() - last_sure_) > kLongestDoubt && locked_) {
    locked_ = false;
    evidence_ = 0;
  }
}

void BeatLog::measure(const Cutting& cutting, const Signal& signal) {
  const Trace& trace = signal.trace();
  const Moment at = cutting.at;
  const float period = cutting.period;
  const float size = root(dot(cutting.guide, cutting.guide)) + kTiny;
  // A step in the light leaves a short tail in the filters.
  const int64_t frame = at / kTicksInFrame;
  const unsigned marks = trace.marks(frame - frames_in(kBeatLead * period + kStepTail),
                                     frame + frames_in((1 - kBeatLead) * period) + 1);
  Beat beat{};
  beat.at = at;
  beat.fit = fit(cutting);
  beat.match = bounded(beat.fit.guide / size, -1.0F, 1.0F);
  beat.height = cutting.outline.height;
  beat.baseline = cutting.outline.baseline;
  beat.sound = (marks & kBroken) == 0 && beat.height > signal.least_height();

  const float interval = seconds_in(at - last_upstroke_);
  const int64_t last_frame = last_upstroke_ / kTicksInFrame;
  const bool follows = interval < kLongestPause && last_frame - kWaveLead > trace.oldest();
  const float timing = mistiming(interval);
  Comparison compared;
  if (follows && beat.sound) {
    // A beat that is on time and just like the average needs no closer look.
    const bool plain = locked_ && beat.match > kPlainMatch && timing < kIrregularUnrest;
    compared = plain ? Comparison{kBestEvidence, beat.match}
                     : compare_with_earlier(cutting, timing, signal);
  }
  intervals_[1] = intervals_[0];
  intervals_[0] = follows ? interval : 0;

  const float crest = cutting.outline.crest() * period;
  if (evidence_ <= 0 || !follows) {
    // There is no pulse to compare it with, so it starts the average and may start a run.
    average_ = {};
    usual_crest_ = crest;
  }
  if (evidence_ <= 0 && compared.evidence > 0) {
    // The first two beats of a run vouch for each other.
    Beat& first = beats_[(total_ - 1) % kMostBeats];
    first.good = first.sound;
    first.match = compared.likeness;
    beat.match = greater(beat.match, compared.likeness);
  }
  beat.good = beat.sound && (beat.match > kLeastMatch || compared.likeness > kLeastLikeness);
  beat.coloured = beat.good && (marks & (kClipped | kOneColour)) == 0;
  if (beat.good) beat.at += toward_crest(crest);
  if (beat.good && follows && back(0).good && (trace.marks(last_frame, frame) & kBroken) == 0) {
    beat.interval = static_cast<int32_t>(beat.at - back(0).at);
  }
  const float scale = 1 / size;
  for (int i = 0; i < kWaveFrames; ++i)
    follow(average_.at[i], scale * cutting.guide.at[i], kAverageGain);
  if (beat.good) follow_height(cutting, beat.fit, signal);
  last_upstroke_ = at;
  beats_[total_++ % kMostBeats] = beat;
  weigh(compared.evidence, beat);
}

// Beats that alternate are more like the one before the last.
BeatLog::Comparison BeatLog::compare_with_earlier(const Cutting& now, float timing,
                                                  const Signal& signal) {
  const float frames = lesser(now.period * kFrameRate, real(kWaveFrames));
  const Wave slope = now.cutter.cut(signal.trace(), Trace::kSlope, now.at, now.polarity);
  const float skew =
      greater(skew_of(slope.at, kWaveFrames, frames), now.outline.skew() - kCrestHandicap);
  Resemblance resemblance{};
  resemblance.timing = logarithm(timing + kBestTiming);
  resemblance.skew =
      bounded(intervals_[0] > 0 ? (skew + last_skew_) / 2 : skew, kLeastSkew, kMostSkew);
  resemblance.period = now.period;
  last_skew_ = skew;

  const WaveCutter rising(kRiseBefore * kFrameRate, kRiseAfter * kFrameRate);
  const Wave rise = rising.trim(slope);
  const auto compare = [&](Moment other) {
    const Wave wave =
        now.cutter.cut(signal.trace(), signal.colours(), signal.guide(), other, now.polarity);
    const float like =
        likeness(rise, rising.cut(signal.trace(), Trace::kSlope, other, now.polarity));
    resemblance.rise = logarithm(1 - like + kBestLikeness);
    resemblance.whole = logarithm(1 - likeness(now.guide, wave) + kBestLikeness);
    return Comparison{resemblance.evidence(), like};
  };
  Comparison best = compare(last_upstroke_);
  const Moment earlier = last_upstroke_ - ticks_in(intervals_[0]);
  const bool in_trace = earlier / kTicksInFrame - kWaveLead > signal.trace().oldest();
  if (best.evidence < kPlainEvidence && intervals_[0] > 0 && in_trace) {
    best.evidence = greater(best.evidence, compare(earlier).evidence - kSecondTry);
  }
  return best;
}

void BeatLog::follow_height(const Cutting& cutting, const Fit& fit, const Signal& signal) {
  const Outline& outline = cutting.outline;
  // The outline is the guide's, and the height that is shown is infrared's.
  const float share = fit.guide > 0 ? greater(fit.ir, 0.0F) / fit.guide : 1;
  follow(height_, share * outline.height, locked_ ? kAverageGain : 1);
  // The shape changes slowly, so a few of the beats are enough. Two neighbours are taken, since at
  // a fixed stride they could all fall alike on the frames.
  if (locked_ && static_cast<uint32_t>(total_) % kRoundingStride > 1) return;
  const float period = kFrameRate * cutting.period;
  const float climb = cutting.polarity * outline.climb / period;
  const float height =
      true_height(signal.trace(), cutting.at, period, climb, signal.front_end().rate().blur());
  follow(rounding_, height / outline.height, locked_ ? kRoundingGain : 1);
}

// Beats that come in pairs repeat the interval before the last.
float BeatLog::mistiming(float interval) const {
  if (!(intervals_[0] > 0)) return kUnknownTiming;
  return lesser(disparity(interval, intervals_[0]), disparity(interval, intervals_[1]));
}

// Noise in a beat has nothing in common with the average of the beats before it.
Fit BeatLog::fit(const Cutting& cutting) const {
  const Wave& red = cutting.red;
  const Wave& ir = cutting.ir;
  const Wave average = cutting.cutter.trim(average_);
  const float scale = 1 / (root(dot(average, average)) + kTiny);
  const float r = scale * dot(red, average);
  const float i = scale * dot(ir, average);
  const float guide = scale * dot(cutting.guide, average);
  return {r, i, guide, dot(red, red) - r * r, dot(red, ir) - r * i, dot(ir, ir) - i * i};
}

void BeatLog::weigh(float evidence, const Beat& beat) {
  // A pulse is likely to go on, so one that is locked has the benefit of the doubt.
  const float gain = evidence + (locked_ ? kBenefitOfDoubt : 0);
  evidence_ = bounded(evidence_ + gain, 0.0F, kMostEvidence);
  if (evidence_ <= 0) {
    locked_ = false;
    first_sure_ = total_ - 1;
    run_start_ = last_upstroke_;
  }
  locked_ = locked_ || evidence_ >= kEnoughEvidence;
  if (locked_ && gain > 0 && beat.good && evidence_ > kSureEvidence) {
    end_sure_ = total_;
    last_sure_ = beat.at;
  }
}

// The crest of the whole wave keeps time with the heart a little better than the upstroke does. So
// a beat moves a short way with its crest's departure from the usual place.
Moment BeatLog::toward_crest(float crest) {
  const float shift = bounded(crest - usual_crest_, -kCrestShift, kCrestShift);
  follow(usual_crest_, crest, kCrestGain);
  return ticks_in(shift);
}

}  // namespace pulseox::core
