// The pipeline with every stage of every sample written out, for `pulseox parity`.
#include "board.hpp"
#include "config.hpp"

namespace {
pulseox_export::Kernel kernel;
}

void run() {
  const pulseox::fixed::TraceWriter<Board> trace{};
  trace.start(pulseox_export::Kernel::kTarget, pulseox_export::kSettingsId);
  for (int32_t red, ir; Board::read(red, ir);) kernel.push(pulseox_export::kConfig, red, ir, trace);
}
