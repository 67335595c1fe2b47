// Turns samples with rough times into an even stream, in which what was lost is missing.
//
// timing/gaps.hpp says what a gap is. A late packet is held until it is clear whether it follows
// one. If the least lateness creeps away, the sensor's clock is off, and from then on the samples
// are interpolated to keep up with the times; as they are at once, if its rate changes (pace.hpp).
//
// A packet that has overtaken another looks late, so it is still held when the other comes, and
// they are put in order. One that comes after its place has been given up is dropped, as is a
// repeat.
//
// A packet is a run of samples with one time. Positions and lateness are in samples.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

#include "oximetry/estimator.hpp"
#include "oximetry/pace.hpp"
#include "pulseox/archive.hpp"
#include "pulseox/samples.hpp"
#include "timing/repeats.hpp"

namespace pulseox {

class Timeline {
 public:
  using Sink = std::function<void(const Block&)>;

  explicit Timeline(double fs);

  // Throws std::invalid_argument unless these times can follow those so far.
  void check(const Samples& time) const;

  // Passes on, as blocks, the even samples that are now certain. The times have been checked.
  void add(const Block& block, const double* time, const Sink& sink);

  // No sample has come up to `now`. Once that is a silence, it passes on missing samples. It throws
  // std::invalid_argument, before it has changed anything, if `now` cannot follow the times so far.
  void advance(double now, const Sink& sink);

  // The samples that came twice or too late.
  std::uint64_t dropped() const { return dropped_; }

  void state(Archive& archive);

 private:
  static constexpr std::size_t kColors = 3, kColumns = kColors + 3;

  struct Row {
    std::array<double, kColumns> values{};  // ir, red, green, and the three axes
    double stamp = 0;                       // its time, as a position
    bool first = false;                     // of its packet
    bool has_red = false, has_green = false, has_accel = false;
  };

  // What check() needs of the times so far.
  struct Stamps {
    double last = kNaN, packet = 0;
    double newest = kNaN;  // of all the times, those given to advance() too
    int leaps = 0;
  };

  // What becomes of a packet as it arrives.
  enum class Fate : std::uint8_t { kAppended, kInserted, kDropped };

  std::vector<std::size_t> repeats_in(const Block& block, const double* time);
  Fate fate_of(double stamp) const;
  void admit(const Row& row, const Sink& sink);
  void change_pace(const Pace::Change& change, const Sink& sink);
  void resume(const Sink& sink);
  void release_all_but_newest(const Sink& sink);
  void lose(double count);
  void follow(Stamps& stamps, double time) const;
  double lateness(std::size_t held) const;
  double tolerance() const;
  bool cut_short(double excess) const;
  bool runs_ahead() const;
  void decide(const Sink& sink);
  void release_with_gap(const Sink& sink);
  void release(std::size_t count, const Sink& sink);
  void learn(double late);
  void steer(double least);
  void emit(const Row& row, const Sink& sink);
  void flush(const Sink& sink);

  double fs_;
  Stamps stamps_;
  double origin_ = kNaN;  // the first time

  timing::Repeats repeats_;
  Pace pace_;
  std::uint64_t dropped_ = 0;
  Fate fate_ = Fate::kAppended;   // of the last packet
  double admitted_ = kNaN;        // its stamp
  double released_ = -kInfinity;  // the stamp of the last row that was passed on
  bool silent_ = false;           // advance() has moved the clock, and no row has been placed since

  std::deque<Row> held_;
  std::size_t scanned_ = 0, least_late_ = 0;  // places in `held_`

  struct Lateness {
    double last = 0;
    double floor = 0;          // the least of late, rising slowly to follow a slow clock
    double least = kInfinity;  // in this epoch
    double least_before = 0;   // and in the last
    double spread = 0;         // the usual excess over the floor
    double epoch_start = 0;
    std::uint64_t packets = 0, epoch_packets = 0, epochs = 0;
  } late_;
  double packet_ = 0, packet_before_ = kInfinity;  // their sizes

  struct Anchor {
    double late = 0, position = 0, count = 0;
  } anchor_;
  bool steering_ = false;
  double true_step_ = 1;            // `step_`, without the catching up
  double count_ = 0;                // of the sensor's samples, with the lost ones
  double position_ = 0, step_ = 1;  // of the sensor's next sample, and from one to the next
  double next_ = 0;                 // the position of the next even sample
  Row previous_;

  std::vector<double> out_;
  std::size_t filled_ = 0;
};

}  // namespace pulseox
