#include "timing/repeats.hpp"

#include <algorithm>
#include <cmath>

#include "timing/series.hpp"

namespace pulseox::timing {
namespace {

constexpr std::size_t kRemembered = 2048;  // rows
// With a coarse clock, fewer rows may well be alike by chance; unless nearly every pair is.
constexpr std::size_t kLeastPacket = 3;
constexpr double kNearlyEvery = 0.9;
constexpr double kPairsToLonger = 20;
constexpr std::size_t kSteadyPackets = 8;  // of one size in a row show that all are so

}  // namespace

// What the packets among some rows are like.
struct Repeats::Packets {
  Packets(const Repeats& repeats, const double* rows, std::size_t count) {
    const auto row = [&](std::size_t at) { return rows + at * repeats.width_; };
    Series sizes;
    double pairs = 0;
    double twins = 0;
    double longer = 0;
    for (std::size_t first = 0, end = 0; first < count; first = end) {
      for (++end; end < count && *row(end) == *row(first);) ++end;
      sizes.push_back(static_cast<double>(end - first));
      if (end - first == 2) ++pairs;
      if (end - first == 2 && repeats.same(row(first), row(first + 1))) ++twins;
      if (end - first > 4) ++longer;
    }
    usual = median(sizes);
    in_twos = twins > kNearlyEvery * pairs && kNearlyEvery * pairs > kPairsToLonger * longer;
  }

  double usual;  // their size
  bool in_twos;  // a row that shares its stamp is nearly always a copy
};

bool Repeats::same(const double* one, const double* other) const {
  return std::equal(one, one + width_, other,
                    [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); });
}

// These two return how far back the repeat starts, or 0 if this row starts none.
std::size_t Repeats::gone_back_to(const double* row, const Wraps& wraps) const {
  const double earliest = *row - std::max(*back(1) - *row, reach_);
  const std::size_t most = std::min(kept(), kRemembered);
  for (std::size_t rows = 1; rows <= most && !(*back(rows) < earliest); ++rows) {
    if (!same(row, back(rows))) continue;
    // Of a flat packet's rows, the first is the one that is sent again.
    while (rows < most && same(row, back(rows + 1))) ++rows;
    return wraps(*back(1), *row) ? 0 : rows;
  }
  return 0;
}

std::size_t Repeats::sent_again(const double* row, std::size_t left, const Packets& packets) const {
  if (packet_ > std::min(kept(), kRemembered) || !same(row, back(packet_))) return 0;
  const bool goes_on = left > packet_ && row[packet_ * width_] == *row;
  if (packet_ < kLeastPacket) return packet_ == 1 && packets.in_twos && !goes_on ? 1 : 0;
  if (goes_on && !same(row, row + packet_ * width_)) return 0;
  // These rows may end in the middle of the copy.
  if (left < packet_ && static_cast<double>(packet_) != packets.usual) return 0;
  bool flat = true;
  for (std::size_t i = 0; i < packet_; ++i) {
    if (i < left && !same(row + i * width_, back(packet_ - i))) return 0;
    flat = flat && same(row, back(packet_ - i));
    if (flat && i + 1 >= kLeastPacket && goes_on) return 0;
  }
  return flat ? 0 : packet_;
}

// A stream cannot look ahead. But where all packets have one size, a full one cannot go on.
bool Repeats::follows_whole_packet(const double* row, std::size_t left) const {
  if (reach_ == 0 || alike_ < kSteadyPackets || packet_ != size_before_) return false;
  if (packet_ > std::min(kept(), kRemembered)) return false;
  for (std::size_t i = 0; i < std::min(left, packet_); ++i) {
    if (!same(row + i * width_, back(packet_ - i))) return false;
  }
  return true;
}

void Repeats::keep(const double* row) {
  if (!kept_.empty() && *row != *back(1)) {
    alike_ = packet_ == size_before_ ? alike_ + 1 : 1;
    size_before_ = packet_;
    packet_ = 0;
  }
  ++packet_;
  newest_ = std::fmax(newest_, *row);
  kept_.insert(kept_.end(), row, row + width_);
}

std::vector<std::size_t> Repeats::find(const double* rows, std::size_t count, const Wraps& wraps) {
  const Packets packets(*this, rows, count);
  std::vector<std::size_t> found;
  for (std::size_t at = 0; at < count; ++at) {
    const double* row = rows + at * width_;
    const double last = kept_.empty() ? kNaN : *back(1);
    if (behind_ > 0 && !same(row, back(behind_))) behind_ = 0;
    const bool overtaken = reach_ > 0 && *row != last && *row <= newest_;
    if (behind_ == 0 && (*row < last || overtaken)) behind_ = gone_back_to(row, wraps);
    if (behind_ == 0 && *row == last) {
      const std::size_t left = count - at;
      behind_ = follows_whole_packet(row, left) ? packet_ : sent_again(row, left, packets);
    }
    if (behind_ > 0) {
      found.push_back(at);
      --behind_;
      continue;
    }
    keep(row);
  }
  // Old rows go many at a time, or each small push would move all the rest.
  const std::size_t spare = kept() > 2 * kRemembered ? kept() - kRemembered : 0;
  kept_.erase(kept_.begin(), kept_.begin() + static_cast<std::ptrdiff_t>(spare * width_));
  return found;
}

void Repeats::state(Archive& archive) {
  archive(newest_, size_before_, alike_, packet_, behind_);
  archive.resizable(kept_);
}

}  // namespace pulseox::timing
