// Yao and Warren's teaching oximeter, which sends each colour's level and its amplified change.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/devices/losses.hpp"
#include "pulseox/numbers.hpp"

namespace pulseox::devices {

// A difference is `offset + gain * change`, in an ADC that counts from 0 to `top`.
struct Differentiator {
  double gain, offset, top;
};

// Packets have no header and no checksum. What shows their place is that each level follows on
// from the one before.
class PacketReader {
 public:
  static constexpr std::size_t kSize = 8;
  // Infrared difference and level, then red difference and level.
  using Packet = std::array<double, 4>;

  // `places` says which word on the wire holds each value of a Packet.
  PacketReader(std::array<std::size_t, 4> places, bool big_endian, double top);

  // The values of each packet in turn; NaN for a lost one.
  std::vector<double> feed(std::string_view data);
  // Says that the next byte starts a packet.
  std::vector<double> restart();
  Losses losses() const { return losses_; }

  void state(Archive& archive) {
    archive.resizable(pending_);
    archive(last_, adrift_, losses_);
  }

 private:
  std::optional<Packet> read(std::size_t at) const;
  double jump(std::size_t at) const;
  std::size_t shift_at(std::size_t at) const;
  std::vector<double> drain(bool wait);

  std::array<std::size_t, 4> places_;
  bool big_endian_;
  double top_, tolerance_;
  std::string pending_;
  std::optional<Packet> last_;
  std::uint64_t adrift_ = 0;  // bytes skipped since the last packet
  Losses losses_;
};

// Sums one colour's differences, which gives the pulse in finer steps than the level has.
//
// A plain sum drifts without bound. This one is steered towards the level, below 0.1 Hz, by a loop
// that also learns any error in the offset.
class Restorer {
 public:
  Restorer(double fs, Differentiator circuit);

  double step(double difference, double level);
  void state(Archive& archive) { archive(sum_, bias_, last_level_); }

 private:
  Differentiator circuit_;
  double pull_;
  double sum_ = kNaN, bias_ = 0, last_level_ = kNaN;
};

}  // namespace pulseox::devices
