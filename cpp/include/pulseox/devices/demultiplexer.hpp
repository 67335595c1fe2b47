// Splits the one stream of Kim et al.'s NFC oximeter, in which two LEDs take turns for about two
// samples each, into its brighter and its dimmer colour.
//
// The LEDs run on another clock, so no stride fits. A sample that falls on a switch lies between
// the two levels, so the local maxima and minima are clean ones. Cubic splines join them, and the
// clean samples beside them: at one knot a turn, the pulse's third harmonic aliases, and the
// maxima shun its sharp dips while the minima seek them, which raises R.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/numbers.hpp"

namespace pulseox::devices {

// A cubic spline through knots that arrive in order, evaluated at each whole time.
//
// A knot's pull falls by a factor of 3.7 for each knot between, so a piece is drawn once a few
// later knots are known.
class StreamingSpline {
 public:
  void add(std::int64_t time, double value);
  // Says that no knot will come before `time`. Across too wide a gap the output is NaN.
  void wait_until(std::int64_t time);
  // Draws all that is left, up to but not including `end`.
  void finish(std::int64_t end);

  void state(Archive& archive) {
    archive.resizable(drawn);
    archive.resizable(knots_);
    archive(next_);
  }

  std::deque<double> drawn;

 private:
  struct Knot {
    std::int64_t time;
    double value;
  };

  void draw_until(std::size_t knot);
  void fill(std::int64_t end, double value);

  std::vector<Knot> knots_;
  std::int64_t next_ = 0;  // the first time not yet drawn
};

class Demultiplexer {
 public:
  // The brighter and the dimmer level in turn, a pair for each sample, under a second behind.
  // With `last`, the stream ends, and the object starts afresh.
  std::vector<double> process(const double* x, std::size_t n, bool last = false);

  void state(Archive& archive) {
    archive(raw_, judged_, count_);
    high_.state(archive);
    low_.state(archive);
  }

 private:
  enum class Level { kNeither, kHigh, kLow };
  struct Judged {
    double value = kNaN;
    Level level = Level::kNeither;
    bool extreme = false;
  };

  static Judged judge(const std::array<double, 5>& window);
  void take(double x);

  std::array<double, 5> raw_{kNaN, kNaN, kNaN, kNaN, kNaN};
  std::array<Judged, 5> judged_{};
  std::int64_t count_ = 0;
  StreamingSpline high_, low_;
};

}  // namespace pulseox::devices
