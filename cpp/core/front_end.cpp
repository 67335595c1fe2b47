#include "front_end.hpp"

#include "pulseox.h"

namespace pulseox::core {
namespace {

bool is_flat(const RawFrames& raw, int frame, int colour) {
  return (raw.notes[frame] & (1 << colour)) != 0;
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

// The logarithm of the factor between two levels, from their difference over their mean.
float jump_of(float fall) { return magnitude(fall) < 2 ? logarithm((2 - fall) / (2 + fall)) : 0; }

}  // namespace

FrontEnd::FrontEnd(double sample_rate, bool two_colours)
    : rate_(sample_rate),
      regrid_(sample_rate / rate_.size()),
      green_(rate_),
      two_colours_(two_colours),
      relative_(two_colours) {
  for (Channel& channel : channels_) {
    channel.watch = FlatWatch(rate_);
    channel.blind = kTriangleFrames + static_cast<int>(kStartSeconds * rate_.hertz());
  }
}

// Mains hum is periodic, and a trace of it gets through the filters.
float FrontEnd::least_height() const {
  const float hum = kHumLeak * channels_[lead_].watch.usual_step();
  return relative_ ? greater(kLeastHeight, hum / (light() + kTiny)) : hum * gain_;
}

void FrontEnd::add(const RawFrames& raw, int64_t samples, Trace& trace) {
  regrid_.advance(raw.count);
  for (Channel& channel : channels_) channel.jump = 0;
  if (raw.count == 0) return;
  trace.grow(regrid_.count());
  const Textures textures = {texture_of(raw.change[kRed], raw.count),
                             texture_of(raw.change[kInfrared], raw.count)};
  if (two_colours_) {
    look_for_dc(swings(raw, kRed, textures[kRed].travel) &&
                swings(raw, kInfrared, textures[kInfrared].travel));
  }
  if (!relative_) choose_gain(raw);

  // More blood lets less light through, while a pleth already has its pulses upward.
  Changes changes;
  const float gain = two_colours_ ? -gain_ : gain_;
  for (int c = 0; c < kColours; ++c) {
    if (relative_) {
      with_frames(raw.count, [&](auto count) {
        for (int i = 0; i < count; ++i) changes[c][i] = -raw.change[c][i] / raw.level[c][i];
      });
    } else {
      for (int i = 0; i < raw.count; ++i) changes[c][i] = gain * raw.change[c][i];
    }
  }

  for (Channel& channel : channels_) channel.marks = 0;
  if (!all_is_plain(raw, changes)) {
    inspect(raw, kRed, changes, trace);
    inspect(raw, kInfrared, changes, trace);
  }
  learn_steps(raw, textures);
  if (two_colours_) compare_channels(raw, textures);
  if (pair_fault_ != 0) trace.mark(trace.end() - regrid_.count(), trace.end(), kOneColour);
  for (int c = 0; c < kColours; ++c) channels_[c].level = magnitude(raw.level[c][raw.count - 1]);
  const bool stepped = ((channels_[kRed].marks | channels_[kInfrared].marks) & kStepped) != 0;
  seconds_since_step_ = stepped ? 0 : lesser(seconds_since_step_ + 1, kLedPatience);
  // Green is a share of its light, so it can stand in only for a channel that is one too.
  const Texture lead{relative_ ? textures[lead_].travel / (light() + kTiny) : kHuge,
                     textures[lead_].roughness};
  Green::Frames green;
  const bool guides = green_ && green_->update(samples, regrid_, lead, trace, green);
  filter(changes, guides ? green : nullptr, trace);
}

// Light never comes near zero, second after second. A signal without its DC does.
void FrontEnd::look_for_dc(bool swinging) {
  const bool first = light() == 0 && swinging_ == 0 && channels_[kRed].blind > 0;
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

// A step is a change that no pulse can make, unless a tremor makes them all the time; or a smaller
// one that stands alone, which movement does not make. Averaging spreads it over two frames.
bool FrontEnd::is_step(const RawFrames& raw, const Changes& changes, int colour, int frame) const {
  const float size = magnitude(changes[colour][frame]);
  const float travelled = channels_[colour].travel / magnitude(raw.level[colour][frame]);
  const bool usual = relative_ && size < lesser(kUsualOverTravel * travelled, kLargestSwing);
  if (!(size < largest_change())) return !usual;
  if (!relative_ || size < greater(kLeastStep, kStepOverTravel * travelled)) return false;
  float around = 0;
  for (int i = greater(frame - kStepReach, 0); i <= lesser(frame + kStepReach, raw.count - 1);
       ++i) {
    if (i < frame - 1 || i > frame + 1) around = greater(around, magnitude(changes[colour][i]));
  }
  return travelled > 0 && size > kStepAlone * around;
}

bool FrontEnd::all_is_plain(const RawFrames& raw, const Changes& changes) const {
  const float largest = relative_ ? kLeastStep : largest_change();
  int odd = gap_;
  for (const Channel& channel : channels_) odd += channel.blind + (channel.watch.flat() ? 1 : 0);
  for (const uint8_t note : raw.notes) odd |= note;
  for (int c = 0; c < kColours; ++c) {
    with_frames(raw.count, [&](auto count) {
      for (int i = 0; i < count; ++i) {
        odd |= static_cast<int>(!(magnitude(changes[c][i]) < largest));
        odd |= static_cast<int>(raw.last[c][i] == 0);
      }
    });
  }
  return odd == 0;
}

// Marks one channel's frames, and zeroes the changes that mean nothing.
void FrontEnd::inspect(const RawFrames& raw, int colour, Changes& changes, Trace& trace) {
  Channel& channel = channels_[colour];
  int gap = gap_;
  for (int i = 0; i < raw.count; ++i) {
    const int age = raw.count - 1 - i;
    const float entry = i > 0 ? raw.step[colour][i - 1] : channel.step;
    const float step = raw.step[colour][i];
    const float last = raw.last[colour][i];
    const bool missing = (raw.notes[i] & RawFrames::kSomeMissing) != 0;
    if (!missing) {
      const FlatWatch::Verdict verdict =
          is_flat(raw, i, colour) ? channel.watch.stayed(last, entry) : channel.watch.moved(step);
      mark(colour, age + verdict.frames - 1, age, verdict.mark, trace);
    }

    gap = (raw.notes[i] & RawFrames::kMostMissing) != 0 ? lesser(gap + 1, kTraceFrames) : 0;
    const bool dark = relative_ && last == 0;
    unsigned marks = dark ? unsigned{kDark} : 0U;
    if (real(gap) > kLongestBridge * rate_.hertz() || (missing && dark)) marks = kGap;
    // The change across a short gap is real, and without it the baseline would step each time.
    if (dark || real(gap) > kLongestStall * rate_.hertz()) channel.blind = 2 * kTriangleFrames;
    if (channel.blind == 0 && is_step(raw, changes, colour, i)) {
      marks = kStepped;
      channel.blind = kTriangleFrames;
      channel.stepping = relative_;
    }
    mark(colour, age, age, missing ? marks | kBridged : marks, trace);
    channel.stepping = channel.stepping && channel.blind > 0 && (marks & (kDark | kGap)) == 0;
    if (channel.stepping) channel.jump += jump_of(changes[colour][i]);
    if (channel.blind > 0) {
      changes[colour][i] = 0;
      --channel.blind;
    }
  }
  if (colour == kInfrared) gap_ = gap;
}

// Marks the raw frames from one age to another, where 0 is the newest. A fault in the second
// channel alone takes R away, but not the beats.
void FrontEnd::mark(int colour, int oldest, int newest, unsigned marks, Trace& trace) {
  if (marks == 0) return;
  channels_[colour].marks |= marks;
  if (colour != lead_ && (marks & (kDark | kStepped)) != 0) {
    marks = (marks & ~(kDark | kStepped | kFlat)) | kOneColour;
  }
  if (!two_colours_ && colour != lead_) return;
  const float stretch = kFrameRate / rate_.hertz();
  const int64_t end = trace.end() - static_cast<int>(real(newest) * stretch);
  trace.mark(lesser(trace.end() - nearest(real(oldest + 1) * stretch), end - 1), end, marks);
}

void FrontEnd::learn_steps(const RawFrames& raw, const Textures& textures) {
  for (int c = 0; c < kColours; ++c) {
    Channel& channel = channels_[c];
    with_frames(raw.count, [&](auto count) { channel.watch.learn(raw.step[c], count); });
    // A slow pulse is all but flat for a second or two, and a step teaches little.
    const float most = channel.marks != 0 ? 2 * channel.travel : kHuge;
    channel.travel = greater(lesser(textures[c].travel, most), kStepMemory * channel.travel);
    if (channel.travel < kTiny) channel.travel = 0;
    channel.step = raw.step[c][raw.count - 1];
  }
}

void FrontEnd::compare_channels(const RawFrames& raw, const Textures& textures) {
  // A channel is dead if it holds nothing but noise, or nothing at all, while the other is smooth.
  const float rough[kColours] = {textures[kRed].roughness, textures[kInfrared].roughness};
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

// `green` is null unless it is the guide.
void FrontEnd::filter(Changes& changes, const float* green, Trace& trace) {
  constexpr float kLevelPole = pole(kBaselineCorner);
  constexpr float kDriftGain = 1 - pole(kDriftCorner);
  for (int c = 0; c < kColours; ++c) regrid_.apply(channels_[c].memory, changes[c]);
  const int count = regrid_.count();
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
    level = kLevelPole * level + (green != nullptr ? green[i] : band.smooth_change(Trace::kLead));
    const float rise = level - levels[i - kSpan];
    follow(drift, rise, kDriftGain);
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
