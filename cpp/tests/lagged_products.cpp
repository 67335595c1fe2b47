// A host and a chip sum the period's products in different ways, which must agree to the bit.
#include <array>
#include <cstdint>
#include <random>
#include <string>

#include "checks.hpp"
#include "pulseox/fixed/period.hpp"

namespace {

constexpr uint16_t kCapacity = 511;  // the most that the host's way takes
using Signal = std::array<int16_t, kCapacity>;

void compare(const Signal& x, uint16_t size, const std::string& what) {
  const pulseox::fixed::detail::LaggedProducts<kCapacity, false> chip(x.data(), size);
  const pulseox::fixed::detail::LaggedProducts<kCapacity, true> host(x.data(), size);
  bool same = true;
  for (uint16_t lag = 0; lag < size; ++lag) same = same && chip.at(lag) == host.at(lag);
  checks::expect(same, what + ", " + std::to_string(size) + " samples");
}

}  // namespace

int main() {
  return checks::run([] {
    Signal x;
    // Each puts the upper or the lower byte at an end of its range.
    for (const int value : {-32768, 32767, 32640, 32639, -32640, -32641}) {
      x.fill(static_cast<int16_t>(value));
      compare(x, kCapacity, "all " + std::to_string(value));
    }
    for (uint16_t size = 15; size <= kCapacity; size += 31) {
      std::mt19937 random(size);
      for (int16_t& value : x) value = static_cast<int16_t>(random());
      compare(x, size, "noise");
    }
  });
}
