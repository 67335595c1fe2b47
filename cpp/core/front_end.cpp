#include "front_end.hpp"

#include "pulseox.h"

namespace pulseox::core {
namespace {

bool is_flat(const RawFrames& raw, int frame, int colour) {
  return (raw.notes[frame] & (1 << colour)) != 0;
}

// The sum of the sizes of a channel's changes.
float travel(const RawFrames& raw, int colour) {
  const float* change = raw.change[colour];
  return sum(raw.count, [change](int i) { return magnitude(change[i]); });
}

// How jagged a channel's changes are: about 2.7 for white noise, and under 1 for a pulse.
float roughness(const RawFrames& raw, int colour, float travel) {
  const float* change = raw.change[colour];
  const float bend =
      sum(raw.count - 1, [change](int i) { return magnitude(change[i + 1] - change[i]); });
  return travel > 0 ? square(bend / travel) : kHuge;
}

// Whether a channel swings about as a signal without its DC does. A finger that comes or goes makes
// one large change, where a pulse makes many.
bool swings(const RawFrames& raw, int colour, float travel) {
  const float* last = raw.last[colour];
  if (travel < kSwingWithoutDc * magnitude(last[0]) / 2) return false;
  float low = kHuge;
  float high = -kHuge;
  for (int i = 0; i < raw.count; ++i) {
    low = lesser(low, last[i]);
    high = greater(high, last[i]);
  }
  const float range = high - low;
  return range > kSwingWithoutDc * magnitude(high + low) / 2 && travel > kTravel * range;
}

}  // namespace

FrontEnd::FrontEnd(const FrameRate& rate, bool two_colours)
    : rate_(rate),
      band_(rate),
      span_(greater(1, rate.frames(kUpstrokeSeconds))),
      level_pole_(rate.pole(kBaselineCorner)),
      drift_gain_(1 - rate.pole(kDriftCorner)),
      two_colours_(two_colours),
      relative_(two_colours) {
  for (Channel& channel : channels_) {
    channel.watch = FlatWatch(rate);
    channel.blind = kTriangleFrames + static_cast<int>(kStartSeconds * rate.hertz());
  }
}

Moment FrontEnd::delay() const {
  return nearest(kTicksInFrame * (band_.delay() + real(span_) / 2));
}

// Mains hum is periodic, and a trace of it gets through the filters.
float FrontEnd::least_height() const {
  const float hum = kHumLeak * channels_[lead_].watch.usual_step();
  return relative_ ? greater(kLeastHeight, hum / (light_ + kTiny)) : hum * gain_;
}

void FrontEnd::add(const RawFrames& raw, Trace& trace) {
  if (raw.count == 0) return;
  trace.grow(raw.count);
  const float travels[kColours] = {travel(raw, kRed), travel(raw, kInfrared)};
  if (two_colours_)
    look_for_dc(swings(raw, kRed, travels[kRed]) && swings(raw, kInfrared, travels[kInfrared]));
  if (!relative_) choose_gain(raw);

  // More blood lets less light through, while a pleth already has its pulses upward.
  Changes changes;
  const float gain = two_colours_ ? -gain_ : gain_;
  for (int c = 0; c < kColours; ++c) {
    if (relative_) {
      for (int i = 0; i < raw.count; ++i) changes[c][i] = -raw.change[c][i] / raw.level[c][i];
    } else {
      for (int i = 0; i < raw.count; ++i) changes[c][i] = gain * raw.change[c][i];
    }
  }

  for (Channel& channel : channels_) channel.marks = 0;
  if (!all_is_plain(raw, changes)) {
    inspect(raw, kRed, changes, trace);
    inspect(raw, kInfrared, changes, trace);
  }
  learn_steps(raw);
  if (two_colours_) compare_channels(raw, travels);
  if (pair_fault_ != 0) trace.mark(trace.end() - raw.count, trace.end(), kOneColour);
  light_ = magnitude(raw.level[lead_][raw.count - 1]);
  filter(changes, raw.count, trace);
}

// Light never comes near zero, second after second. A signal without its DC does.
void FrontEnd::look_for_dc(bool swinging) {
  const bool first = light_ == 0 && swinging_ == 0 && channels_[kRed].blind > 0;
  const int evidence = first ? kSecondsWithoutDc : 2;
  swinging_ = bounded(swinging_ + (swinging ? evidence : -1), 0, kSecondsWithoutDc);
  if (swinging_ == 0) relative_ = true;
  if (swinging_ == kSecondsWithoutDc) relative_ = false;
}

// A pleth may come in any unit. The gain keeps its squares and cubes well inside float's range.
void FrontEnd::choose_gain(const RawFrames& raw) {
  const int skipped = lesser(kTriangleFrames, raw.count - 1);
  const int count = raw.count - skipped;
  const float roots =
      sum(count, [&](int i) { return root(magnitude(raw.change[lead_][skipped + i])); });
  const float usual = square(roots / real(count));
  const float off = usual * gain_ / kPlethChange;
  // A slow pulse is all but flat for seconds, so the gain rises only after longer than that.
  quiet_ = off < 1 / kPlethRange ? lesser(quiet_ + 1, kColourSeconds) : 0;
  const bool unfit = gain_ == 0 || off > kPlethRange || quiet_ == kColourSeconds;
  if (usual > kTiny && unfit) gain_ = kPlethChange / usual;
}

float FrontEnd::largest_change() const {
  return relative_ ? kFastestChange / rate_.hertz() : kPlethChange * square(kPlethRange);
}

bool FrontEnd::all_is_plain(const RawFrames& raw, const Changes& changes) const {
  const float largest = largest_change();
  int odd = gap_;
  for (const Channel& channel : channels_) odd += channel.blind + (channel.watch.flat() ? 1 : 0);
  for (const uint8_t note : raw.notes) odd |= note;
  for (int c = 0; c < kColours; ++c) {
    for (int i = 0; i < raw.count; ++i) {
      odd |= static_cast<int>(!(magnitude(changes[c][i]) < largest));
      odd |= static_cast<int>(raw.last[c][i] == 0);
    }
  }
  return odd == 0;
}

// Marks one channel's frames, and zeroes the changes that mean nothing.
void FrontEnd::inspect(const RawFrames& raw, int colour, Changes& changes, Trace& trace) {
  const float largest = largest_change();
  Channel& channel = channels_[colour];
  int gap = gap_;
  for (int i = 0; i < raw.count; ++i) {
    const int64_t end = trace.end() - raw.count + i + 1;
    const float entry = i > 0 ? raw.step[colour][i - 1] : channel.step;
    const float step = raw.step[colour][i];
    const float last = raw.last[colour][i];
    const bool missing = (raw.notes[i] & RawFrames::kSomeMissing) != 0;
    if (!missing) {
      const FlatWatch::Verdict verdict =
          is_flat(raw, i, colour) ? channel.watch.stayed(last, entry) : channel.watch.moved(step);
      mark(colour, end - verdict.frames, end, verdict.mark, trace);
    }

    gap = (raw.notes[i] & RawFrames::kMostMissing) != 0 ? lesser(gap + 1, kTraceFrames) : 0;
    const bool dark = relative_ && last == 0;
    unsigned marks = dark ? unsigned{kDark} : 0U;
    if (real(gap) > kLongestBridge * rate_.hertz() || (missing && dark)) marks = kGap;
    if (marks != 0) channel.blind = 2 * kTriangleFrames;
    const bool plausible = magnitude(changes[colour][i]) < largest;
    if (channel.blind == 0 && !plausible) {
      marks = kStepped;
      channel.blind = kTriangleFrames;
    }
    mark(colour, end - 1, end, missing ? marks | kBridged : marks, trace);
    if (channel.blind > 0) {
      changes[colour][i] = 0;
      --channel.blind;
    }
  }
  if (colour == kInfrared) gap_ = gap;
}

// A fault in the second channel alone takes R away, but not the beats.
void FrontEnd::mark(int colour, int64_t first, int64_t end, unsigned marks, Trace& trace) {
  if (marks == 0) return;
  channels_[colour].marks |= marks;
  if (colour != lead_ && (marks & (kDark | kStepped)) != 0) {
    marks = (marks & ~(kDark | kStepped)) | kOneColour;
  }
  if (two_colours_ || colour == lead_) trace.mark(first, end, marks);
}

void FrontEnd::learn_steps(const RawFrames& raw) {
  for (int c = 0; c < kColours; ++c) {
    Channel& channel = channels_[c];
    for (int i = 1; i < raw.count; i += kStepStride) channel.watch.learn(raw.step[c][i]);
    channel.step = raw.step[c][raw.count - 1];
  }
}

void FrontEnd::compare_channels(const RawFrames& raw, const float (&travels)[kColours]) {
  // A channel is dead if it holds nothing but noise, or nothing at all, while the other is smooth.
  const float rough[kColours] = {roughness(raw, kRed, travels[kRed]),
                                 roughness(raw, kInfrared, travels[kInfrared])};
  for (int c = 0; c < kColours; ++c) {
    const int other = kInfrared - c;
    const bool dark = (channels_[c].marks & kDark) != 0;
    const bool other_lives = (channels_[other].marks & kBroken) == 0 && rough[other] < kHuge;
    const bool drowned = rough[c] > kDeadRoughness && rough[other] < kLiveRoughness;
    const bool dead = other_lives && (dark || drowned);
    int& seconds = channels_[c].dead;
    seconds = bounded(seconds + (dead ? 1 : -1), 0, 2 * kDeadSeconds);
    if (dead && dark) seconds = greater(seconds, kDeadSeconds);
    if (!other_lives && dark) seconds = 0;
    if (!dead && rough[c] < kLiveRoughness) seconds = 0;
  }
  lead_ = channels_[kInfrared].dead >= kDeadSeconds ? kRed : kInfrared;

  bool same = rough[kInfrared] < kHuge || pair_fault_ == PULSEOX_SAME_CHANNELS;
  for (int i = 0; i < raw.count && same; ++i) same = raw.last[kRed][i] == raw.last[kInfrared][i];

  pair_fault_ = 0;
  if (!relative_) pair_fault_ = PULSEOX_NO_DC;
  if (channels_[kRed].dead >= kDeadSeconds) pair_fault_ = PULSEOX_NO_RED;
  if (lead_ == kRed) pair_fault_ = PULSEOX_NO_INFRARED;
  if (same) pair_fault_ = PULSEOX_SAME_CHANNELS;
}

void FrontEnd::filter(const Changes& changes, int count, Trace& trace) {
  const int64_t first = trace.end() - count;
  float* other = trace.at(Trace::kOther, first);
  float* lead = trace.at(Trace::kLead, first);
  float* levels = trace.at(Trace::kLevel, first);
  float* slope = trace.at(Trace::kSlope, first);
  // Local copies stay in registers, since the writes to the trace cannot change them.
  PulseBand<kColours> band = band_;
  float level = level_;
  float drift = drift_;
  for (int i = 0; i < count; ++i) {
    band.step({changes[kInfrared - lead_][i], changes[lead_][i]});
    level = level_pole_ * level + band.smooth_change(Trace::kLead);
    const float rise = level - levels[i - span_];
    follow(drift, rise, drift_gain_);
    other[i] = band.value(Trace::kOther);
    lead[i] = band.value(Trace::kLead);
    levels[i] = level;
    slope[i] = rise - drift;
  }
  band.settle();
  band_ = band;
  level_ = magnitude(level) > kSilence ? level : 0;
  drift_ = magnitude(drift) > kSilence ? drift : 0;
}

}  // namespace pulseox::core
