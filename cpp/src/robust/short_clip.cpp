// A clip of a few seconds goes through the default method, and its beats are then judged whole.
// It needs less evidence than a stream does, which has endless chances to be fooled.
#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "method.hpp"
#include "robust/short_clip.hpp"

namespace pulseox {
namespace {

using core::Trace;

constexpr float kSettlingSeconds = 0.3F;  // in which the filters and the LEDs start
constexpr float kClipEvidence = 5.5F;     // odds, which one clip of noise in a hundred reaches
constexpr float kRepeatSay = 1.6F;        // weights in those odds
constexpr float kSkewSay = 3;
constexpr double kMostLeftover = 0.25;  // of red's power; more is noise or movement
constexpr double kBeatsReach = 0.05;    // in R, around what the beats give

// The method, after all of a clip.
struct Clip {
  Clip(const double* red, const double* ir, int n, double fs) : method({fs, 0, 0, red != nullptr}) {
    if (red == nullptr) red = ir;
    const auto sampler = std::make_unique<core::Sampler<double>>(core::RawRate(fs).size());
    // Equal parts, so that the last is not too short to judge.
    const int parts = static_cast<int>(n / std::floor(fs)) + 1;
    for (int part = 0; part < parts; ++part) {
      const int first = n * part / parts;
      const int end = n * (part + 1) / parts;
      sampler->add(red + first, ir + first, end - first);
      core::RawFrames raw;
      sampler->take_frames(raw);
      method.signal().add(raw, end);
      method.read();
    }
  }

  static int settled() { return core::frames_in(kSettlingSeconds); }
  int frames() const { return static_cast<int>(trace.end()) - settled(); }

  core::Method method;
  const Trace& trace = method.signal().trace();
  const core::FrontEnd& front_end = method.signal().front_end();
  const core::Beats& beats = method.person().beats;
};

// The odds that the clip is a pulse, by how well it repeats after `period` seconds and by how much
// faster it rises than falls. This also counts the parts of beats at its ends.
float repeats(const Clip& clip, float period) {
  const float* slope = clip.trace.at(Trace::kSlope, Clip::settled());
  const float lag = period * core::kFrameRate;
  const int whole = static_cast<int>(lag);
  const int overlap = clip.frames() - whole - 1;
  if (2 * overlap < whole) return 0;
  std::vector<float> later(static_cast<std::size_t>(overlap));
  for (int i = 0; i < overlap; ++i) {
    later[i] = slope[i + whole];
    core::follow(later[i], slope[i + whole + 1], lag - core::real(whole));
  }
  const float likeness = core::dot(slope, later.data(), overlap) /
                         (core::root(core::dot(slope, slope, overlap)) *
                              core::root(core::dot(later.data(), later.data(), overlap)) +
                          core::kTiny);
  const float skew =
      clip.beats.polarity() * core::skew_of(slope, clip.frames(), core::real(clip.frames()));
  const float repeat = -core::logarithm(std::max(1 - likeness, 0.0F) + core::kBestLikeness);
  return core::root(core::real(overlap) / core::kFrameRate) *
         (kRepeatSay * repeat + kSkewSay * (skew - 0.5F));
}

// The slope of red against infrared by total least squares, which equal noise in both does not
// bias. NaN if they are not copies of one wave.
double ratio_of_all(const Clip& clip) {
  const float* red = clip.trace.at(Trace::kOther, 0);
  const float* ir = clip.trace.at(Trace::kLead, 0);
  const int n = static_cast<int>(clip.trace.end());
  const double red_red = core::dot(red, red, n);
  const double red_ir = core::dot(red, ir, n);
  const double ir_ir = core::dot(ir, ir, n);
  if (!(red_ir > 0 && red_ir * red_ir > (1 - kMostLeftover) * red_red * ir_ir)) return kNaN;
  const double half_gap = (red_red - ir_ir) / 2;
  return (half_gap + std::sqrt(half_gap * half_gap + red_ir * red_ir)) / red_ir;
}

// The beats' own R keeps the whole clip's from following movement.
double ratio_of(const Clip& clip, const core::BeatLog& log) {
  const double beats = core::ratio_of_beats(log, 0, kLongestShortClip, kLongestShortClip).value;
  const unsigned marks = clip.trace.marks(Clip::settled(), clip.trace.end());
  const double all = (marks & ~core::kBridged) == 0 ? ratio_of_all(clip) : kNaN;
  if (std::isnan(all) || std::isnan(beats)) return std::isnan(all) ? beats : all;
  return std::clamp(all, beats - kBeatsReach, beats + kBeatsReach);
}

}  // namespace

Reading short_clip(const Samples* red, const Samples& ir, double fs) {
  const std::size_t n = ir.size();
  std::vector<double> scratch(2 * n);
  const auto clip =
      std::make_unique<Clip>(red != nullptr ? red->read(0, n, scratch.data()) : nullptr,
                             ir.read(0, n, &scratch[n]), static_cast<int>(n), fs);
  const Trace& trace = clip->trace;
  const core::BeatTrain& train = clip->beats.train();
  const core::BeatLog& log = clip->beats.log();

  Reading reading;
  const unsigned marks = clip->method.signal().marks_within(kShortestClip - kSettlingSeconds);
  reading.status = core::status_of(marks);
  const core::BeatRate& counted = clip->beats.count();
  float period = core::kSecondsInMinute / counted.rate;
  float quality = core::chance(counted.odds);
  if (!core::known(period) && train.size() > 1 && (marks & core::kBroken) == 0) {
    period = train.period();
    const float odds = repeats(*clip, period);
    quality = odds > kClipEvidence ? core::chance(odds / kClipEvidence) : 0;
  }
  const float* lead = trace.at(Trace::kLead, Clip::settled());
  const float rms = core::root(core::dot(lead, lead, clip->frames()) / core::real(clip->frames()));
  const float height = log.height() > 0 ? log.height() : core::kHeightOverRms * rms;
  const float rate = core::kSecondsInMinute / period;
  if (!(core::in_range(rate) && quality > 0.5F && height > clip->front_end.least_height())) {
    if (reading.status == 0) reading.status = kNoPulse;
    return reading;
  }

  reading.pulse_rate = rate;
  reading.quality = quality;
  reading.status |= clip->front_end.pair_fault();
  if (counted.irregular) reading.status |= kIrregular;
  if (red == nullptr) return reading;
  if (clip->front_end.relative()) reading.perfusion_index = 100 * height;
  if (clip->front_end.pair_fault() == 0) reading.ratio = ratio_of(*clip, log);
  const bool unexplained = std::isnan(reading.ratio) && reading.status == 0;
  if (reading.perfusion_index < core::kLowPerfusionIndex || unexplained)
    reading.status |= kLowPerfusion;
  return reading;
}

}  // namespace pulseox
