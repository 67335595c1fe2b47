// Runs the golden vectors through the kernel. Returns 0 if every stage of every sample is right.
// It needs no library, so it also runs on a chip that has room for the vectors.
#include "config.hpp"
#include "golden.hpp"

namespace {

uint32_t crc = 0xFFFFFFFF;

struct Checksum {
  static void write(uint8_t byte) {
    crc ^= byte;
    for (uint8_t bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) != 0 ? 0xEDB88320 : 0);
  }
};

pulseox_export::Kernel kernel;

}  // namespace

int main() {
  using namespace pulseox_export;
  static_assert(kGoldenVersion == pulseox::fixed::kTraceVersion, "export the vectors again");
  const pulseox::fixed::TraceWriter<Checksum> trace{};
  trace.start(Kernel::kTarget, kSettingsId);
  for (const auto& pair : kGoldenInput) kernel.push(kConfig, pair[0], pair[1], trace);
  return ~crc == kGoldenCrc32 ? 0 : 1;
}
