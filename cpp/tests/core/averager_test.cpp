#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("averager: the mean of the last seconds that had a value") {
  Averager averager(3);
  CHECK(averager.add(1) == 1);
  CHECK(averager.add(2) == 1.5);
  CHECK(averager.add(6) == 3);
  CHECK(!known(averager.add(kNone)));
  CHECK(averager.add(8) == 7);
  averager.forget();
  CHECK(averager.add(4) == 4);
}

TEST_CASE("averager: a span out of range is taken as the nearest") {
  Averager shortest(-3);
  Averager longest(1000);
  for (int second = 0; second < 100; ++second) {
    CHECK(shortest.add(real(second)) == real(second));
    longest.add(real(second));
  }
  CHECK(longest.add(100) == 100 - (kLongestAveraging - 1) / 2.0);
}

}  // namespace
}  // namespace pulseox::core
