#include "oximetry/timeline.hpp"

#include <algorithm>
#include <cmath>

#include "timing/gaps.hpp"

namespace pulseox {
namespace timeline {

constexpr double kWait = 1;            // s; a link that was only delayed has caught up by then
constexpr double kMostSpreads = 8;     // jitter hardly ever goes further
constexpr double kFloorRise = 0.04;    // of the time that passes: most sensors' clocks are better
constexpr double kSpreadSeconds = 10;  // over which the jitter is averaged
constexpr double kMostJitter = 0.25;   // s; more is a stall, which says little of the next packet
constexpr double kEpochSeconds = 1;    // between looks at the drift
constexpr std::uint64_t kEpochPackets = 4;
constexpr std::uint64_t kSettledEpochs = 3;  // by then the backlog of a new link has gone
constexpr double kMostDrift = 0.25;          // s; up to here, the samples pass untouched
constexpr double kCatchUpSeconds = 60;       // slow, so that catching up hardly moves the rate
constexpr double kLeastStep = 0.05, kMostStep = 2;
constexpr double kMostBack = 2, kMostAhead = 86400;  // s, from one time to the next
constexpr double kLeap = 200;  // times a packet's length; milliseconds give 1000
constexpr int kMostLeaps = 3;  // in a row

}  // namespace timeline

void Timeline::follow(Stamps& stamps, double time) const {
  require(std::isfinite(time), "time must be a number of seconds for every sample, not ", time);
  const double step = time - stamps.last;
  if (!std::isnan(step) && step != 0) {
    require(step >= -timeline::kMostBack && step <= timeline::kMostAhead, "time goes from ",
            stamps.last, " to ", time,
            "; give seconds from a clock that runs on, or call reset() to start afresh");
    stamps.leaps = step * fs_ > timeline::kLeap * stamps.packet ? stamps.leaps + 1 : 0;
    require(stamps.leaps < timeline::kMostLeaps, "time moves on by ", step, " where ",
            stamps.packet / fs_, " s of samples came; give it in seconds");
    stamps.packet = 0;
  }
  stamps.last = time;
  ++stamps.packet;
}

void Timeline::check(const Samples& time) const {
  Stamps stamps = stamps_;
  double scratch = 0;
  for (std::size_t i = 0; i < time.size(); ++i) follow(stamps, *time.read(i, 1, &scratch));
}

void Timeline::add(const Block& block, const double* time, const Sink& sink) {
  if (std::isnan(origin_)) origin_ = time[0];
  const std::array columns{block.ir,       block.red,      block.green,
                           block.accel[0], block.accel[1], block.accel[2]};
  for (std::size_t i = 0; i < block.size; ++i) {
    Row row;
    for (std::size_t k = 0; k < kColumns; ++k) {
      if (columns[k] != nullptr) row.values[k] = columns[k][i];
    }
    row.stamp = (time[i] - origin_) * fs_;
    row.first = time[i] != stamps_.last;
    row.has_red = block.red != nullptr;
    row.has_green = block.green != nullptr;
    row.has_accel = block.accel[0] != nullptr;
    follow(stamps_, time[i]);
    held_.push_back(row);
    decide(sink);
  }
  flush(sink);
}

double Timeline::lateness(std::size_t held) const {
  return held_[held].stamp - position_ - static_cast<double>(held) * step_;
}

// How far over the floor a packet may be without raising doubt.
double Timeline::tolerance() const {
  // The first packet is often a part of one, so it sets no standard.
  if (late_.packets < 2) return timeline::kWait * fs_;
  return timing::least_gap(std::min(packet_, packet_before_), late_.spread);
}

void Timeline::decide(const Sink& sink) {
  const double wait = timeline::kWait * fs_;
  while (scanned_ < held_.size()) {
    const Row& row = held_[scanned_];
    const double excess = lateness(scanned_) - late_.floor;
    // A packet that is longer than the wait can catch up by itself.
    const bool in_time = row.first ? excess <= tolerance() : scanned_ == 0 || excess < -wait;
    if (in_time) {
      release(scanned_ + 1, sink);
      continue;
    }
    if (row.first && lateness(scanned_) <= lateness(least_late_)) least_late_ = scanned_;
    if (row.stamp - held_.front().stamp >= wait) {
      release_with_gap(sink);
    } else {
      ++scanned_;
    }
  }
}

// A packet that was merely slow, just before a loss, has no later ones to clear it.
bool Timeline::cut_short(double excess) const {
  int alike = 0, later = 0;
  for (std::size_t i = 0; i <= scanned_; ++i) {
    if (held_[i].first) ++(lateness(i) < lateness(least_late_) + tolerance() ? alike : later);
  }
  return later > 0 && alike * excess < timeline::kMostSpreads * late_.spread;
}

// Even the least late packet is late. The gap goes where the lateness jumped most.
void Timeline::release_with_gap(const Sink& sink) {
  double before = late_.last, jump = 0;
  std::size_t place = 0;
  for (std::size_t i = 0; i <= least_late_; ++i) {
    if (!held_[i].first) continue;
    if (lateness(i) - before > jump) {
      jump = lateness(i) - before;
      place = i;
    }
    before = lateness(i);
  }
  const double unit = packet_ == packet_before_ ? packet_ : 1;
  const double excess = lateness(least_late_) - std::min(late_.floor, late_.least);
  // Lateness that crept up is the sensor's clock, not a loss.
  const bool real = 2 * jump > tolerance() && !cut_short(excess);
  const double lost = real ? unit * std::round(excess / (unit * step_)) : 0;
  const std::size_t after = least_late_ + 1 - place;
  release(place, sink);
  if (lost > 0) {
    count_ += lost;
    position_ += lost * step_;
    std::fill_n(previous_.values.begin(), kColors, kNaN);
  }
  release(after, sink);
}

void Timeline::release(std::size_t count, const Sink& sink) {
  for (std::size_t i = 0; i < count; ++i) {
    if (held_.front().first) learn(lateness(0));
    emit(held_.front(), sink);
    held_.pop_front();
    position_ += step_;
    ++count_;
    ++packet_;
  }
  scanned_ = 0;
  least_late_ = 0;
}

void Timeline::learn(double late) {
  if (++late_.packets <= 2) {
    late_.floor = late;
    late_.least = late;
  } else {
    packet_before_ = packet_;
  }
  late_.last = late;
  late_.floor = std::min(late_.floor + timeline::kFloorRise * packet_, late);
  late_.least = std::min(late_.least, late);
  const double excess = std::min(late - late_.floor, timeline::kMostJitter * fs_);
  const double weight = std::clamp(packet_ / (timeline::kSpreadSeconds * fs_),
                                   1 / static_cast<double>(late_.packets), 1.0);
  late_.spread += weight * (excess - late_.spread);
  packet_ = 0;
  // An epoch is measured by the times, so that it outlasts the burst that follows a stall.
  const double stamp = position_ + late;
  if (late_.epoch_packets == 0) late_.epoch_start = stamp;
  if (++late_.epoch_packets >= timeline::kEpochPackets &&
      stamp - late_.epoch_start >= timeline::kEpochSeconds * fs_) {
    steer(late_.least);
    late_.least = kInfinity;
    late_.epoch_packets = 0;
  }
}

void Timeline::steer(double least) {
  if (++late_.epochs <= timeline::kSettledEpochs) {
    anchor_ = {least, position_, count_};
    return;
  }
  const double drift = least - anchor_.late;
  steering_ = steering_ || std::abs(drift) > timeline::kMostDrift * fs_ + late_.spread;
  if (!steering_) return;
  const double true_step = (position_ + drift - anchor_.position) / (count_ - anchor_.count);
  step_ = std::clamp(true_step * (1 + drift / (timeline::kCatchUpSeconds * fs_)),
                     timeline::kLeastStep, timeline::kMostStep);
}

// The even samples up to this one of the sensor's.
void Timeline::emit(const Row& row, const Sink& sink) {
  if (row.has_accel != previous_.has_accel) {
    flush(sink);
    std::copy(row.values.begin() + kColors, row.values.end(), previous_.values.begin() + kColors);
  }
  if (row.has_green != previous_.has_green) {
    flush(sink);
    previous_.values[kColors - 1] = row.values[kColors - 1];
  }
  previous_.has_red = row.has_red;
  previous_.has_green = row.has_green;
  previous_.has_accel = row.has_accel;
  while (next_ <= position_) {
    const double back = std::min((position_ - next_) / step_, 1.0);
    for (std::size_t k = 0; k < kColumns; ++k) {
      const double value = row.values[k];
      out_[k * Block::kMaxSize + filled_] =
          back == 0 ? value : value + back * (previous_.values[k] - value);
    }
    ++next_;
    if (++filled_ == Block::kMaxSize) flush(sink);
  }
  previous_.values = row.values;
}

void Timeline::flush(const Sink& sink) {
  if (filled_ == 0) return;
  const auto column = [this](std::size_t k) { return &out_[k * Block::kMaxSize]; };
  Block block;
  block.size = filled_;
  block.ir = column(0);
  if (previous_.has_red) block.red = column(1);
  if (previous_.has_green) block.green = column(2);
  if (previous_.has_accel) block.accel = {column(3), column(4), column(5)};
  filled_ = 0;
  sink(block);
}

void Timeline::state(Archive& archive) {
  archive(stamps_, origin_, scanned_, least_late_, late_, packet_, packet_before_, anchor_,
          steering_, count_, position_, step_, next_, previous_);
  archive.resizable(held_);
}

}  // namespace pulseox
