#include "swap_watch.hpp"

#include "signals.hpp"

namespace pulseox::core {
namespace {

bool suspects_after(SwapWatch& watch, double ratio, int seconds) {
  bool suspects = false;
  for (int second = 0; second < seconds; ++second) suspects = watch.suspects(ratio, 1);
  return suspects;
}

TEST_CASE("swap watch: a high R is suspect once it has lasted, and no R changes nothing") {
  SwapWatch watch;
  CHECK(!suspects_after(watch, 2, 1));
  CHECK(suspects_after(watch, 2, 15));
  CHECK(!suspects_after(watch, NAN, 100));
  CHECK(suspects_after(watch, 2, 1));
}

TEST_CASE("swap watch: a fall from a plausible R is no swap") {
  SwapWatch watch;
  CHECK(!suspects_after(watch, 0.5, 60));
  CHECK(!suspects_after(watch, 2, 60));
}

}  // namespace
}  // namespace pulseox::core
