#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("trace: frames and marks keep their numbers as the rows slide") {
  Trace trace;
  Random random(5);
  for (int second = 0; second < 100; ++second) {
    const int64_t first = trace.end();
    trace.grow(random.below(kMostFramesInSecond + 1));
    for (int64_t frame = first; frame < trace.end(); ++frame) {
      *trace.at(Trace::kSlope, frame) = static_cast<float>(frame);
      if (frame % 7 == 1) trace.mark(frame, frame + 1, kGap);
    }
    for (int64_t frame = trace.oldest(); frame < trace.end(); ++frame) {
      REQUIRE(*trace.at(Trace::kSlope, frame) == static_cast<float>(greater<int64_t>(frame, 0)));
      REQUIRE(trace.marks(frame, frame + 1) == (frame % 7 == 1 ? unsigned{kGap} : 0U));
    }
  }
}

}  // namespace
}  // namespace pulseox::core
