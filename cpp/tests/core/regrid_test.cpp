#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("regrid: a slow wave comes through at the frames' own times, however long it runs") {
  const auto wave = [](double time) { return std::sin(kTurn * 0.7 * time); };
  for (const double hertz : {15.0, 23.8, 25.0, 29.97, 37.49}) {
    CAPTURE(hertz);
    Regrid regrid(hertz);
    Regrid::Memory memory;
    int raw = 0;
    int frame = 0;
    for (int second = 1; second <= 600; ++second) {
      float changes[kMostFramesInSecond];
      int count = 0;
      for (; raw < second * hertz; ++raw) {
        changes[count++] = static_cast<float>(wave(raw / hertz) - wave((raw - 1) / hertz));
      }
      regrid.advance(count);
      regrid.apply(memory, changes);
      for (int i = 0; i < regrid.count(); ++i, ++frame) {
        const double truth = wave(frame / 25.0) - wave((frame - 1) / 25.0);
        if (second > 1) REQUIRE(off(changes[i], truth) < 5e-4);
      }
    }
    CHECK(off(frame, 600 * 25) < 5);
  }
}

}  // namespace
}  // namespace pulseox::core
