// The last beats, with what was measured on each. Readings are sums over this log.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "pulseox/numbers.hpp"
#include "robust/wave.hpp"

namespace pulseox::robust {

struct LoggedBeat {
  double at = 0;           // frames
  double interval = kNaN;  // frames since the beat before, if both are good
  double match = 0;
  double height = 0, baseline = 0;
  Fit fit;
  bool shown = false;  // it is a beat
  bool good = false;   // its time can be trusted
  bool clean = false;  // and so can its size in each colour
};

class BeatLog {
 public:
  static constexpr std::size_t kLength = 64;

  void add(const LoggedBeat& beat) { beats_[total_++ % kLength] = beat; }
  std::uint64_t total() const { return total_; }
  std::size_t size() const { return total_ < kLength ? static_cast<std::size_t>(total_) : kLength; }

  // 0 is the newest.
  const LoggedBeat& back(std::size_t age) const { return beats_[(total_ - 1 - age) % kLength]; }

 private:
  std::array<LoggedBeat, kLength> beats_{};
  std::uint64_t total_ = 0;
};

}  // namespace pulseox::robust
