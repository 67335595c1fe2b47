// The robust method as a stream. Once a second it looks at the new frames and forms a reading.
#include <algorithm>
#include <cmath>

#include "oximetry/estimator.hpp"
#include "robust/breathing.hpp"
#include "robust/exercise.hpp"
#include "robust/front_end.hpp"
#include "robust/reporter.hpp"
#include "robust/tracker.hpp"

namespace pulseox::robust {
namespace {

class Robust : public Estimator {
 public:
  Robust(double fs, const Options& options)
      : fs_(fs),
        front_(fs),
        trace_(front_.rate()),
        reporter_(options.hold),
        breathing_(front_.rate()),
        exercise_(fs) {
    s_.due = samples_before(1, fs);
    s_.reading.status = kWarmingUp;
  }

  void add(const Block& block, Vitals& out) override {
    for (std::size_t at = 0; at < block.size;) {
      const std::size_t n = std::min<std::uint64_t>(block.size - at, s_.due - s_.samples);
      const std::size_t unfinished = front_.unfinished();
      front_.add(block.red != nullptr ? block.red + at : nullptr, block.ir + at, n, trace_);
      const auto& [x, y, z] = block.accel;
      if (x != nullptr) exercise_.add({x + at, y + at, z + at}, n, unfinished, trace_);
      at += n, s_.samples += n;
      if (s_.samples == s_.due) tick(x != nullptr, out);
    }
  }

  Reading read() override { return s_.reading; }

  std::array<double, kShapePoints> beat_shape() const override { return tracker_.shape(); }

  void state(Archive& archive) override {
    archive(front_, trace_, tracker_, reporter_, s_);
    breathing_.state(archive), exercise_.state(archive);
  }

 private:
  void tick(bool has_accel, Vitals& out) {
    s_.due = samples_before(static_cast<double>(++s_.seconds + 1), fs_);
    const BeatLog& log = tracker_.log();
    const std::uint64_t before = log.total();
    tracker_.update(trace_, front_.least_height());
    const auto fresh = std::min(static_cast<std::size_t>(log.total() - before), log.size());
    for (std::size_t age = fresh; age-- > 0;) {
      const LoggedBeat& beat = log.back(age);
      breathing_.add(beat);
      if (!beat.shown) continue;
      const double time = (beat.at - front_.delay()) / trace_.rate();
      out.beats.push_back({time, beat.interval / trace_.rate(), beat.match});
    }

    Reading& reading = s_.reading = reporter_.report(tracker_, trace_, front_);
    if (has_accel) follow_exercise(reading);
    if (std::isfinite(reading.pulse_rate)) reading.respiration_rate = breathing_.at(trace_.now());
  }

  void follow_exercise(Reading& reading) {
    const bool fresh = std::isfinite(reading.pulse_rate) && (reading.status & kHeld) == 0;
    if (fresh && !exercise_.moving()) return exercise_.know(reading.pulse_rate);
    exercise_.estimate();
    if ((reading.status & (kNoFinger | kMissingSamples)) != 0) return;
    if (std::isnan(exercise_.pulse_rate())) return;
    reading.pulse_rate = exercise_.pulse_rate(), reading.quality = exercise_.quality();
    if (std::isfinite(reading.ratio)) return;
    reading.age = 0;
    reading.status = (reading.status & kClipping) | kMovement;
  }

  double fs_;
  FrontEnd front_;
  Trace trace_;
  Tracker tracker_;
  Reporter reporter_;
  Breathing breathing_;
  Exercise exercise_;
  struct {
    std::uint64_t due = 0, samples = 0, seconds = 0;
    Reading reading;
  } s_;
};

}  // namespace
}  // namespace pulseox::robust

std::unique_ptr<pulseox::Estimator> pulseox::make_robust(double fs, const Options& options) {
  return std::make_unique<robust::Robust>(fs, options);
}
