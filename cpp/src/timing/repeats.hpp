// What a repeat is: rows that arrived twice, as when a radio link sends a packet again.
//
// A repeat starts where the time goes back to an earlier row, or where a packet starts again under
// its own stamp. It lasts for as long as the rows have the stamps and the values of those that
// followed there. A packet is a run of rows with one stamp.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "pulseox/archive.hpp"

namespace pulseox::timing {

class Repeats {
 public:
  // Whether a clock that falls from one stamp to another has only wrapped.
  using Wraps = std::function<bool(double before, double after)>;

  // Each row is a stamp and then its values: so many numbers in all. A stream's rows come a few at
  // a time, and in no sure order; for one, `reach` is how far a stamp may lie behind the newest.
  explicit Repeats(std::size_t width, double reach = 0) : width_(width), reach_(reach) {}

  // Takes the next `count` rows, and returns the places of those that are repeats.
  std::vector<std::size_t> find(const double* rows, std::size_t count, const Wraps& wraps);

  std::size_t width() const { return width_; }

  void state(Archive& archive);

 private:
  struct Packets;

  std::size_t kept() const { return kept_.size() / width_; }
  const double* back(std::size_t rows) const { return &kept_[kept_.size() - rows * width_]; }
  bool same(const double* one, const double* other) const;
  std::size_t gone_back_to(const double* row, const Wraps& wraps) const;
  std::size_t sent_again(const double* row, std::size_t left, const Packets& packets) const;
  bool follows_whole_packet(const double* row, std::size_t left) const;
  void keep(const double* row);

  std::size_t width_;
  double reach_;
  double newest_ = kNaN;         // stamp
  std::size_t size_before_ = 0;  // of the packet before the newest
  std::size_t alike_ = 0;        // packets in a row that have had that size
  std::vector<double> kept_;     // the newest rows that were no repeats
  std::size_t packet_ = 0;       // how many of them have the newest stamp
  std::size_t behind_ = 0;       // in a repeat: how far back the row is that is due again
};

}  // namespace pulseox::timing
