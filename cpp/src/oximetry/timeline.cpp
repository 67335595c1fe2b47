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
constexpr double kLeastStep = 0.05, kMostStep = 4;
constexpr double kMostBack = 2, kMostAhead = 86400;  // s, from one time to the next
constexpr double kLeap = 200;  // times a packet's length; milliseconds give 1000
constexpr int kMostLeaps = 3;  // in a row
constexpr double kSuddenLead =
    0.03;  // s; more than a clock that is a little fast gains in an epoch
constexpr std::size_t kRowsToMakeUp = 4;  // over fewer, making up a lead would bend the wave
constexpr double kEarlySpreads = 4;       // a packet that is earlier than this is out of its place

}  // namespace timeline

Timeline::Timeline(double fs)
    : fs_(fs),
      repeats_(1 + kColors, timeline::kMostBack),
      pace_(fs),
      out_(kColumns * Block::kMaxSize) {}

void Timeline::follow(Stamps& stamps, double time) const {
  require(std::isfinite(time), "time must be a number of seconds for every sample, not ", time);
  const double step = time - stamps.last;
  if (!std::isnan(step) && step != 0) {
    require(step >= -timeline::kMostBack && time - stamps.newest <= timeline::kMostAhead,
            "time goes from ", stamps.last, " to ", time,
            "; give seconds from a clock that runs on, or call reset() to start afresh");
    stamps.leaps = step * fs_ > timeline::kLeap * stamps.packet ? stamps.leaps + 1 : 0;
    require(stamps.leaps < timeline::kMostLeaps, "time moves on by ", step, " where ",
            stamps.packet / fs_, " s of samples came; give it in seconds");
    stamps.packet = 0;
  }
  stamps.last = time;
  stamps.newest = std::fmax(stamps.newest, time);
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
  const std::vector<std::size_t> repeats = repeats_in(block, time);
  dropped_ += repeats.size();
  for (std::size_t i = 0; i < block.size; ++i) {
    follow(stamps_, time[i]);
    if (std::binary_search(repeats.begin(), repeats.end(), i)) continue;
    Row row;
    for (std::size_t k = 0; k < kColumns; ++k) {
      if (columns[k] != nullptr) row.values[k] = columns[k][i];
    }
    row.stamp = (time[i] - origin_) * fs_;
    row.first = row.stamp != admitted_;
    row.has_red = block.red != nullptr;
    row.has_green = block.green != nullptr;
    row.has_accel = block.accel[0] != nullptr;
    admit(row, sink);
  }
  flush(sink);
}

std::vector<std::size_t> Timeline::repeats_in(const Block& block, const double* time) {
  std::vector<double> rows;
  rows.reserve(repeats_.width() * block.size);
  for (std::size_t i = 0; i < block.size; ++i) {
    rows.push_back(time[i]);
    for (const double* colour : {block.ir, block.red, block.green}) {
      rows.push_back(colour != nullptr ? colour[i] : 0);
    }
  }
  return repeats_.find(rows.data(), block.size, [](double, double) { return false; });
}

// Jitter can also turn two stamps round, but it does not make one far earlier than its place.
Timeline::Fate Timeline::fate_of(double stamp) const {
  const double newest = held_.empty() ? released_ : held_.back().stamp;
  // Until the link has settled, its jitter is not known.
  if (stamp >= newest || late_.epochs < timeline::kSettledEpochs) return Fate::kAppended;
  const double place = position_ + late_.floor + static_cast<double>(held_.size()) * step_;
  const double doubt = std::max(tolerance(), timeline::kEarlySpreads * late_.spread);
  // Behind a loss, a packet is early only beside the one that has overtaken it.
  const bool overtaken = !held_.empty() && held_.front().stamp - stamp > doubt;
  const bool displaced = place - stamp > doubt || overtaken;
  if (!displaced && fate_ != Fate::kInserted) return Fate::kAppended;
  return stamp < released_ ? Fate::kDropped : Fate::kInserted;
}

void Timeline::admit(const Row& row, const Sink& sink) {
  if (row.first) fate_ = fate_of(row.stamp);
  admitted_ = row.stamp;
  if (fate_ == Fate::kDropped) {
    ++dropped_;
  } else if (fate_ == Fate::kInserted) {
    pace_.add(row.stamp, true_step_);
    // Nothing is decided until the whole of it is in.
    const auto later = [&](const Row& held) { return held.stamp > row.stamp; };
    held_.insert(std::find_if(held_.begin(), held_.end(), later), row);
    scanned_ = 0;
    least_late_ = 0;
  } else {
    held_.push_back(row);
    if (const auto change = pace_.add(row.stamp, true_step_)) change_pace(*change, sink);
    if (silent_ && row.stamp - held_.front().stamp >= timeline::kWait * fs_) resume(sink);
    if (!silent_) decide(sink);
  }
}

// The rows that are held are spread so that the newest is on time again. If they are too few, what
// the others have run ahead or behind is left to be steered out.
void Timeline::change_pace(const Pace::Change& change, const Sink& sink) {
  if (silent_) return;
  if (held_.size() > timeline::kRowsToMakeUp) {
    const auto count = static_cast<double>(held_.size());
    const double last = position_ - step_;
    const double span = held_.back().stamp - late_.least_before - last;
    step_ = std::clamp(span / count, timeline::kLeastStep, timeline::kMostStep);
    position_ = last + step_;
    release_all_but_newest(sink);
  }
  true_step_ = change.step;
  step_ = change.step;
  const double late = lateness(0);
  if (late_.epochs < timeline::kSettledEpochs) anchor_.late = late;
  late_.epochs = std::max(late_.epochs, timeline::kSettledEpochs);
  late_.floor = late;
  late_.least = late;
  late_.least_before = late;
  late_.last = late;
  anchor_.position = position_ + late - anchor_.late - change.samples * step_;
  anchor_.count = count_ - change.samples;
  steering_ = true;
  scanned_ = 0;
  least_late_ = 0;
}

void Timeline::advance(double now, const Sink& sink) {
  require(std::isfinite(now), "now must be a number of seconds, not ", now);
  if (std::isnan(origin_)) return;
  require(now - stamps_.newest <= timeline::kMostAhead, "now is ", now, ", and the last time was ",
          stamps_.newest, "; give seconds on the clock of push's time, or call reset()");
  stamps_.newest = std::max(stamps_.newest, now);
  const double stamp = (now - origin_) * fs_;
  const double next_packet = (stamps_.last - origin_) * fs_ + stamps_.packet * step_;
  if (stamp - next_packet <= timeline::kWait * fs_) return;

  // No later packet is coming to settle those that are held.
  if (silent_ && !held_.empty()) resume(sink);
  for (decide(sink); !held_.empty(); decide(sink)) {
    scanned_ = held_.size() - 1;
    release_with_gap(sink);
  }
  const double missing = std::floor((stamp - late_.floor - position_) / step_);
  if (missing >= 1) {
    silent_ = true;
    lose(missing - 1);
    emit(Row(previous_), sink);
    lose(1);
  }
  flush(sink);
}

// After a silence, a link may first send what it had kept back. The clock has passed that, so the
// oldest rows go.
void Timeline::resume(const Sink& sink) {
  double least = kInfinity;
  for (std::size_t i = 0; i < held_.size(); ++i) {
    if (held_[i].first || i == 0) least = std::min(least, lateness(i));
  }
  const double missing = std::round((least - late_.floor) / step_);
  const auto stale =
      static_cast<std::size_t>(std::clamp(-missing, 0.0, static_cast<double>(held_.size())));
  held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(stale));
  dropped_ += stale;
  if (held_.empty()) return;
  silent_ = false;
  lose(std::max(missing, 0.0));
  release_all_but_newest(sink);
}

// Their lateness says nothing of the link's jitter, so nothing is learnt from it.
void Timeline::release_all_but_newest(const Sink& sink) {
  for (std::size_t i = 0; i + 1 < held_.size(); ++i) held_[i].first = false;
  release(held_.size() - 1, sink);
  packet_ = packet_before_ < kInfinity ? packet_before_ : 1;
}

// So many of the sensor's samples never came.
void Timeline::lose(double count) {
  count_ += count;
  position_ += count * step_;
  std::fill_n(previous_.values.begin(), kColors, kNaN);
}

double Timeline::lateness(std::size_t held) const {
  return held_[held].stamp - position_ - static_cast<double>(held) * step_;
}

// How far over the floor a packet may be without raising doubt.
double Timeline::tolerance() const {
  // The first packet is often a part of one, so it sets no standard.
  if (late_.packets < 2) return timeline::kWait * fs_;
  return timing::least_gap(std::min(packet_, packet_before_) * true_step_, late_.spread);
}

// Samples that come too fast wait too, for the stamps to catch up or for their rate to show.
bool Timeline::runs_ahead() const {
  if (late_.epochs < timeline::kSettledEpochs || !held_.front().first) return false;
  const double newest = held_.back().stamp;
  if (newest - held_.front().stamp >= timeline::kWait * fs_) return false;
  const double sudden = timeline::kSuddenLead * fs_ + timeline::kEarlySpreads * late_.spread;
  return late_.least_before - lateness(0) > sudden ||
         position_ + anchor_.late - newest > timeline::kMostDrift * fs_ + late_.spread;
}

void Timeline::decide(const Sink& sink) {
  const double wait = timeline::kWait * fs_;
  while (scanned_ < held_.size()) {
    const Row& row = held_[scanned_];
    if (scanned_ == 0 && runs_ahead()) return;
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
  if (lost > 0) lose(lost);
  release(after, sink);
}

void Timeline::release(std::size_t count, const Sink& sink) {
  for (std::size_t i = 0; i < count; ++i) {
    if (held_.front().first) learn(lateness(0));
    emit(held_.front(), sink);
    released_ = held_.front().stamp;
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
    late_.least_before = late_.least;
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
  const double measured = (position_ + drift - anchor_.position) / (count_ - anchor_.count);
  true_step_ = std::clamp(measured, timeline::kLeastStep, timeline::kMostStep);
  step_ = std::clamp(measured * (1 + drift / (timeline::kCatchUpSeconds * fs_)),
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
  archive(dropped_, fate_, admitted_, released_, silent_, true_step_);
  archive.resizable(held_);
  repeats_.state(archive);
  pace_.state(archive);
}

}  // namespace pulseox
