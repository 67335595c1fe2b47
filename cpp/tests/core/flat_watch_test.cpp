#include "signals.hpp"

namespace pulseox::core {
namespace {

// A watch that has seen steps of about 100, from a converter whose finest step is 1.
FlatWatch practised_watch() {
  FlatWatch watch(RawRate(100));
  std::vector<float> steps(25, 100);
  steps[0] = 1;
  for (int second = 0; second < 10; ++second) watch.learn(steps.data(), 25);
  return watch;
}

FlatWatch::Verdict stay(FlatWatch& watch, int frames, float value, float entry) {
  FlatWatch::Verdict verdict;
  for (int i = 0; i < frames; ++i) verdict = watch.stayed(value, entry);
  return verdict;
}

TEST_CASE("flat watch: one jump hardly changes the usual step") {
  FlatWatch watch = practised_watch();
  CHECK(off(watch.usual_step(), 100) < 5);
  std::vector<float> steps(25, 100);
  steps[9] = 1e9F;
  watch.learn(steps.data(), 25);
  CHECK(watch.usual_step() < 200);
}

TEST_CASE("flat watch: a long stillness is dark, unless it is at full scale") {
  FlatWatch watch = practised_watch();
  CHECK(stay(watch, 25, 5000, 10).mark == 0);
  CHECK(watch.flat());
  CHECK(stay(watch, 100, 5000, 10).mark == (kFlat | kDark));
  watch = practised_watch();
  CHECK(stay(watch, 125, 262143, 10).mark == (kFlat | kClipped));
}

TEST_CASE("flat watch: after a jump it tells within a second, by the jump's direction") {
  FlatWatch watch = practised_watch();
  CHECK(stay(watch, 25, 200000, 80000).mark == (kFlat | kClipped));
  watch = practised_watch();
  CHECK(stay(watch, 25, 300, -80000).mark == (kFlat | kDark));
}

TEST_CASE("flat watch: a ceiling is met abruptly, and twice at one value") {
  const auto second_visit = [](float value, float step) {
    FlatWatch watch = practised_watch();
    stay(watch, 4, 5000, step);
    CHECK(watch.moved(-step).mark == 0);
    stay(watch, 4, value, step);
    return watch.moved(-step).mark;
  };
  CHECK(second_visit(5000, 80) == kClipped);
  CHECK(second_visit(5020, 80) == 0);
  CHECK(second_visit(5000, 1) == 0);  // a coarse converter's crest
}

}  // namespace
}  // namespace pulseox::core
