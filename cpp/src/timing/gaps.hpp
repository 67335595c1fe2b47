// What a gap is, for a stream and for a file.
//
// A sensor samples evenly, while its timestamps are rounded, late or shared by a packet. So each
// row is one sample, and its stamp only says how late it is against the count of samples. A delay
// is made up by later rows. A gap is lateness that is not, and that is too large for jitter.
//
// A stream (oximetry/timeline.hpp) can wait a second to see which it is. A file looks further
// ahead, and must find its period too.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace pulseox::timing {

// The least lasting lateness that is a gap, given the size of a packet and the usual jitter. All
// three are in samples.
inline double least_gap(double packet, double jitter) {
  constexpr double kOfPacket =
      0.6;  // less would take a packet that is a little slow for a lost one
  constexpr double kOfJitter = 1.5;
  return std::max(kOfPacket * packet, kOfJitter * jitter);
}

struct Gap {
  std::size_t row;  // the last before it
  std::int64_t missing;
};

// A stretch of a file's stamps, in their own unit.
struct Fit {
  double period = 0;
  std::vector<Gap> gaps;
  double scatter = 0;      // how far the stamps stray from an even clock, in periods
  std::size_t packet = 1;  // rows that are stamped together
};

enum class Stamping : std::uint8_t {
  kOnArrival,  // rows that come close together are one packet
  kInBursts,   // they were sampled so, and the waits between the bursts are gaps
  kExact,      // each sample was taken at its stamp, as a camera's frames are
};

// Nothing if the stamps, which must all be finite, do not advance.
std::optional<Fit> fit(const std::vector<double>& stamps, Stamping stamping);

}  // namespace pulseox::timing
