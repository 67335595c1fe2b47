#include "pulseox/devices/teaching.hpp"

#include <algorithm>
#include <cmath>

namespace pulseox::devices {
namespace {

// A pulse moves a level by far less than this share of full scale from one sample to the next.
constexpr double kJumpShare = 1.0 / 64;
// Damage within one packet, or as many stray bytes, puts the next sound packet at most this far on.
constexpr std::size_t kFurthestShift = 2 * PacketReader::kSize;

}  // namespace

PacketReader::PacketReader(std::array<std::size_t, 4> places, bool big_endian, double top)
    : places_(places), big_endian_(big_endian), top_(top), tolerance_(kJumpShare * top) {
  for (const std::size_t place : places) require(place < 4, "a packet has no word ", place);
}

std::vector<double> PacketReader::feed(std::string_view data) {
  pending_.append(data);
  return drain(true);
}

std::vector<double> PacketReader::restart() {
  std::vector<double> out = drain(false);
  adrift_ += pending_.size();
  losses_.skipped_bytes += pending_.size();
  pending_.clear();
  return out;
}

std::optional<PacketReader::Packet> PacketReader::read(std::size_t at) const {
  if (at + kSize > pending_.size()) return {};
  Packet packet;
  for (std::size_t k = 0; k < 4; ++k) {
    const auto first = static_cast<std::uint8_t>(pending_[at + 2 * places_[k]]);
    const auto second = static_cast<std::uint8_t>(pending_[at + 2 * places_[k] + 1]);
    packet[k] = big_endian_ ? 256 * first + second : 256 * second + first;
    if (packet[k] > top_) return {};
  }
  return packet;
}

// How far the levels of a packet at this place are from the last ones.
double PacketReader::jump(std::size_t at) const {
  const std::optional<Packet> packet = read(at);
  if (!packet) return kInfinity;
  if (!last_) return 0;
  return std::max(std::abs((*packet)[1] - (*last_)[1]), std::abs((*packet)[3] - (*last_)[3]));
}

// The bytes to skip, at a packet that does not follow on.
std::size_t PacketReader::shift_at(std::size_t at) const {
  for (std::size_t end = kSize; end <= kFurthestShift; end += kSize) {
    // Damage in place is tried first: by its levels alone, half a packet on can look as good.
    if (jump(at + end) <= tolerance_) return end;
    std::size_t best = end;
    for (std::size_t shift = end - kSize + 1; shift < end; ++shift) {
      if (jump(at + shift) < jump(at + best)) best = shift;
    }
    if (jump(at + best) <= tolerance_) return best;
  }
  // Nothing follows on, so the light itself has jumped, unless the words are out of range.
  if (read(at)) return 0;
  return read(at + kSize) ? kSize : 1;
}

std::vector<double> PacketReader::drain(bool wait) {
  std::vector<double> out;
  std::size_t at = 0;
  while (at + kSize <= pending_.size()) {
    std::size_t shift = 0;
    if (jump(at) > tolerance_) {
      if (wait && last_ && at + kFurthestShift + kSize > pending_.size()) break;
      shift = last_ ? shift_at(at) : 1;
    }
    const std::optional<Packet> packet = read(at);
    if (shift > 0 || !packet) {
      at += shift, adrift_ += shift, losses_.skipped_bytes += shift;
      continue;
    }
    if (adrift_ > 0 && last_) {
      const std::uint64_t lost = samples_in(adrift_, kSize);
      losses_.lost_samples += lost;
      out.insert(out.end(), 4 * lost, kNaN);
    }
    out.insert(out.end(), packet->begin(), packet->end());
    last_ = packet, adrift_ = 0, at += kSize;
  }
  pending_.erase(0, at);
  return out;
}

Restorer::Restorer(double fs, Differentiator circuit)
    : circuit_(circuit), pull_(2 * kPi * 0.05 / fs) {}

double Restorer::step(double difference, double level) {
  const double change = level - last_level_;
  last_level_ = level;
  if (!std::isfinite(difference + level)) return sum_ = kNaN;
  if (std::isnan(sum_)) return sum_ = level;
  // Where the amplifier is against a rail, only the level knows how far the light moved.
  const bool railed = difference <= 0 || difference >= circuit_.top;
  sum_ += railed ? change : (difference - circuit_.offset) / circuit_.gain + bias_;
  const double error = level - sum_;
  if (std::abs(error) > kJumpShare * circuit_.top) return sum_ = level;
  bias_ += pull_ * pull_ * error;
  return sum_ += 2 * pull_ * error;
}

}  // namespace pulseox::devices
