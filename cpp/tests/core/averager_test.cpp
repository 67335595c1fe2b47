#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("averager: the mean of the last seconds that had a value") {
  Averager averager;
  CHECK(averager.add(1, 3) == 1);
  CHECK(averager.add(2, 3) == 1.5);
  CHECK(averager.add(6, 3) == 3);
  CHECK(!known(averager.add(kNone, 3)));
  CHECK(averager.add(8, 3) == 7);
}

TEST_CASE("averager: a span out of range is taken as the nearest") {
  Averager shortest;
  Averager longest;
  for (int second = 0; second < 100; ++second) {
    CHECK(shortest.add(real(second), -3) == real(second));
    longest.add(real(second), 1000);
  }
  CHECK(longest.add(100, 1000) == 100 - (kLongestAveraging - 1) / 2.0);
}

}  // namespace
}  // namespace pulseox::core
