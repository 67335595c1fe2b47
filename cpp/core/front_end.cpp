#include "front_end.hpp"

#include "pulseox.h"

namespace pulseox::core {
namespace {

bool is_flat(const RawFrames& raw, int frame, int colour) {
  return (raw.notes[frame] & (1 << colour)) != 0;
}

// How jagged a channel's changes are: about 2.7 for white noise, and under 1 for a pulse.
float roughness(const RawFrames& raw, int colour) {
  const auto change = [&](int i) { return raw.change[i][colour]; };
  const float size = sum(raw.count, [&](int i) { return magnitude(change(i)); });
  const float bend =
      sum(raw.count - 1, [&](int i) { return magnitude(change(i + 1) - change(i)); });
  return size > 0 ? square(bend / size) : kHuge;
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
  if (two_colours_) look_for_dc(raw);
  if (!relative_) choose_gain(raw);

  // More blood lets less light through, while a pleth already has its pulses upward.
  Changes changes;
  const float gain = two_colours_ ? -gain_ : gain_;
  for (int i = 0; i < raw.count; ++i) {
    for (int c = 0; c < kColours; ++c) {
      changes[i][c] = relative_ ? -raw.change[i][c] / raw.level[i][c] : gain * raw.change[i][c];
    }
  }

  for (Channel& channel : channels_) channel.marks = 0;
  if (!all_is_plain(raw, changes)) {
    inspect(raw, kRed, changes, trace);
    inspect(raw, kInfrared, changes, trace);
  }
  learn_steps(raw);
  if (two_colours_) compare_channels(raw);
  if (pair_fault_ != 0) trace.mark(trace.end() - raw.count, trace.end(), kOneColour);
  light_ = magnitude(raw.level[raw.count - 1][lead_]);
  filter(changes, raw.count, trace);
}

// Light never comes near zero, second after second. A signal without its DC does.
void FrontEnd::look_for_dc(const RawFrames& raw) {
  const bool first = light_ == 0 && swinging_ == 0 && channels_[kRed].blind > 0;
  bool swings = true;
  for (int c = 0; c < kColours && swings; ++c) {
    float low = kHuge;
    float high = -kHuge;
    for (int i = 0; i < raw.count; ++i) {
      low = lesser(low, raw.last[i][c]);
      high = greater(high, raw.last[i][c]);
    }
    // A finger that comes or goes makes one large change, where a pulse makes many.
    const float range = high - low;
    swings = range > kSwingWithoutDc * magnitude(high + low) / 2 &&
             sum(raw.count, [&](int i) { return magnitude(raw.change[i][c]); }) > kTravel * range;
  }
  const int evidence = first ? kSecondsWithoutDc : 2;
  swinging_ = bounded(swinging_ + (swings ? evidence : -1), 0, kSecondsWithoutDc);
  if (swinging_ == 0) relative_ = true;
  if (swinging_ == kSecondsWithoutDc) relative_ = false;
}

// A pleth may come in any unit. The gain keeps its squares and cubes well inside float's range.
void FrontEnd::choose_gain(const RawFrames& raw) {
  const int skipped = lesser(kTriangleFrames, raw.count - 1);
  const int count = raw.count - skipped;
  const float roots =
      sum(count, [&](int i) { return root(magnitude(raw.change[skipped + i][lead_])); });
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
  for (int i = 0; i < raw.count; ++i) {
    odd += raw.notes[i];
    for (int c = 0; c < kColours; ++c) {
      odd += static_cast<int>(!(magnitude(changes[i][c]) < largest));
      odd += static_cast<int>(raw.last[i][c] == 0);
    }
  }
  return odd == 0;
}

// Marks one channel's frames, and zeroes the changes that mean nothing.
void FrontEnd::inspect(const RawFrames& raw, int colour, Changes& changes, Trace& trace) {
  const float largest = largest_change();
  Channel& channel = channels_[colour];
  float last = channel.last;
  float step = channel.step;
  int gap = gap_;
  for (int i = 0; i < raw.count; ++i) {
    const int64_t end = trace.end() - raw.count + i + 1;
    const float entry = step;
    step = raw.last[i][colour] - last;
    last = raw.last[i][colour];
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
    const bool plausible = magnitude(changes[i][colour]) < largest;
    if (channel.blind == 0 && !plausible) {
      marks = kStepped;
      channel.blind = kTriangleFrames;
    }
    mark(colour, end - 1, end, missing ? marks | kBridged : marks, trace);
    if (channel.blind > 0) {
      changes[i][colour] = 0;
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
    for (int i = 1; i < raw.count; i += kStepStride) {
      channel.watch.learn(raw.last[i][c] - raw.last[i - 1][c]);
    }
    const float before = raw.count > 1 ? raw.last[raw.count - 2][c] : channel.last;
    channel.last = raw.last[raw.count - 1][c];
    channel.step = channel.last - before;
  }
}

void FrontEnd::compare_channels(const RawFrames& raw) {
  // A channel is dead if it holds nothing but noise, or nothing at all, while the other is smooth.
  const float rough[kColours] = {roughness(raw, kRed), roughness(raw, kInfrared)};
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
  for (int i = 0; i < raw.count && same; ++i) same = raw.last[i][kRed] == raw.last[i][kInfrared];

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
    band.step({changes[i][kInfrared - lead_], changes[i][lead_]});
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
