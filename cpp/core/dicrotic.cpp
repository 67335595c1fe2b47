#include "dicrotic.hpp"

namespace pulseox::core {
namespace {

// Sums over the upstrokes that lie between two stronger ones.
struct Alternation {
  void add(const Upstroke& before, const Upstroke& weak, const Upstroke& after) {
    const float both = seconds_in(after.at - before.at);
    const float first = seconds_in(weak.at - before.at);
    if (weak.strength > lesser(before.strength, after.strength)) return;
    if (magnitude(first / both - 0.5F) > kMostOffMiddle) return;
    if (count > 0) {
      first_unrest += magnitude(first - last_first);
      second_unrest += magnitude(both - first - last_second);
    }
    last_first = first;
    last_second = both - first;
    count += 1;
    seconds += both;
    since += first;
    strength += weak.strength / before.strength;
    dip += ((before.foot + after.foot) / 2 - weak.foot) / before.strength;
    fall += before.fall;
    run_off += before.fall - weak.fall * weak.strength / before.strength;
  }

  // Whether they fill most of a window of `span` seconds.
  bool fills(float span) const {
    return count >= kBeatsForRhythm && seconds > kAlternatingShare * span;
  }

  float off_middle() const { return magnitude(since / seconds - 0.5F); }

  // A dicrotic wave keeps its distance from its beat, while the heart's period varies. And in a
  // sensor that rings it starts lower than its beat did, which a weak beat after a strong one does
  // not.
  bool of_waves() const {
    const float lock = (second_unrest - kTimingError * count) / (first_unrest + kTiny);
    // An early beat keeps its distance too, and may come as soon as a late wave; but not halfway.
    const bool late_wave = off_middle() < kOffMiddle && since < kDicroticEnd * count;
    if (late_wave && lock > kLockedLateWave) return true;
    return since < kDicroticFade * count && (lock > kLockedWave || dip > kRingingDip * count);
  }

  // After a weak beat the light falls about as steeply as after a strong one, since both drain
  // alike. A dicrotic wave only runs off. But noise can fall steeply too, so they must be even.
  bool fall_like_beats() const {
    const bool fast = since > kShortestAlternation * count && since < kDicroticEnd * count;
    return fast && first_unrest < kEvenAlternation * count && run_off < kRunOff * strength;
  }

  bool of_beats(float ringing) const {
    // Only a fast heart's beat is over so soon, and its dicrotic wave has passed by then.
    const bool brief = fall > kBriefFall * count && since > kAfterBriefBeat * count && dip < 0;
    if (brief && off_middle() < 2 * kOffMiddle) return true;
    if (off_middle() > kOffMiddle) return false;
    if (fall_like_beats()) return true;
    return strength > (kAlternatingBeat + kRingingAlternation * ringing) * count;
  }

  float count = 0;
  float seconds = 0;
  float since = 0;
  float strength = 0;
  float fall = 0;
  float run_off = 0;        // how much less steeply it falls than the beat, in that beat's strength
  float dip = 0;            // how far below the others' it starts
  float first_unrest = 0;   // changes in the time before it, s
  float second_unrest = 0;  // and after it
  float last_first = 0;
  float last_second = 0;
};

// The strength of the wave after a strong beat, over the beat's: the least of that which two beats
// in three reach. It is 1 if there are too few beats to tell.
float usual_wave(const Upstrokes& upstrokes, int first, float strongest) {
  float shares[kMostUpstrokes / 2];
  int count = 0;
  for (int i = first; i < upstrokes.size() && count < kMostUpstrokes / 2; ++i) {
    const Moment end = upstrokes[i].at + ticks_in(kDicroticEnd);
    if (upstrokes[i].strength < kStrongBeat * strongest || end > upstrokes.horizon()) continue;
    float wave = 0;
    const Moment late_end = upstrokes[i].at + ticks_in(kLateDicroticEnd);
    for (int k = i + 1; k < upstrokes.size() && upstrokes[k].at < late_end; ++k) {
      // So late, only what is low and runs off can be a wave.
      const Upstroke& next = upstrokes[k];
      const bool low = next.strength < kLateDicrotic * upstrokes[i].strength;
      if (next.at < end || (low && next.fall < kWaveFall)) wave = greater(wave, next.strength);
    }
    shares[count++] = wave / upstrokes[i].strength;
  }
  return count > kBeatsForRhythm ? ranked(shares, count, count / 3) : 1;
}

}  // namespace

float dicrotic_share(const Upstrokes& upstrokes) {
  const Moment start = upstrokes.horizon() - ticks_in(kDicroticSeconds);
  int first = upstrokes.size();
  float strongest = 0;
  for (; first > 0 && upstrokes[first - 1].at > start; --first) {
    strongest = greater(strongest, upstrokes[first - 1].strength);
  }

  Alternation alternation;
  float clutter = upstrokes.noise();
  int last[2] = {-1, -1};
  for (int i = first; i < upstrokes.size(); ++i) {
    const float share = upstrokes[i].strength / strongest;
    if (share < kFaintBeat) {
      clutter += share / kDicroticSeconds;
      continue;
    }
    if (last[1] >= 0) alternation.add(upstrokes[last[1]], upstrokes[last[0]], upstrokes[i]);
    last[1] = last[0];
    last[0] = i;
  }
  const float span = last[0] < 0 ? 0 : seconds_in(upstrokes[last[0]].at - upstrokes[first].at);
  if (alternation.fills(span) && alternation.of_waves()) return kTallestWave;
  if (alternation.fills(span) && alternation.of_beats(upstrokes.ringing())) return 0;

  const float most = kDicroticShare + kRingingDicrotic * upstrokes.ringing();
  return lesser(
      kLeastDicroticShare + kDicroticSwing * (usual_wave(upstrokes, first, strongest) + clutter),
      most);
}

float slow_period(const Upstrokes& upstrokes) {
  float strongest = 0;
  for (int i = 0; i < upstrokes.size(); ++i) strongest = greater(strongest, upstrokes[i].strength);

  int groups = 0;
  Moment start = 0;
  float period = kHuge;
  for (int i = 0; i < upstrokes.size(); ++i) {
    const float since = seconds_in(upstrokes[i].at - start);
    if (upstrokes[i].strength < kGroupedBeat * strongest) continue;
    if (groups > 0 && since < kLatestSlowWave) continue;
    // The oldest group may have lost its beat.
    if (groups > 1) period = lesser(period, since);
    if (period < kSlowPeriod) return 0;
    start = upstrokes[i].at;
    ++groups;
  }
  return groups > 2 ? period : 0;
}

}  // namespace pulseox::core
