// What a decoder could not use.
#pragma once

#include <cstdint>

namespace pulseox::devices {

struct Losses {
  std::uint64_t skipped_bytes = 0;
  std::uint64_t lost_samples = 0;  // each is marked in the output, so that time keeps its pace
};

// How many samples a run of unreadable bytes stood for. Links drop bytes more often than they
// add them, so it rounds up.
inline std::uint64_t samples_in(std::uint64_t bytes, std::uint64_t bytes_per_sample) {
  return (bytes + bytes_per_sample - 1) / bytes_per_sample;
}

}  // namespace pulseox::devices
