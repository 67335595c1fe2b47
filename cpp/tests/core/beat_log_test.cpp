#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("beat log: it locks on to a pulse, and measures each beat once") {
  const Heartbeats beats = heartbeats(75, 40, 0.05);
  Chain chain(Light(100, 40).pulse(beats));
  chain.run(8);
  CHECK(chain.log.locked());
  chain.run();
  CHECK(off(static_cast<double>(chain.log.total()), static_cast<double>(beats.size())) <= 3);
  CHECK(chain.log.end_sure() == chain.log.total());
  CHECK(off(chain.log.height() / Light::kHeight, 1) < 0.2);

  std::size_t truth = beats.size() - 1;
  while (beats[truth].at > chain.time_of(chain.log.back(0).at) + 0.1) --truth;
  for (int age = 0; age < chain.log.size(); ++age, --truth) {
    const Beat& beat = chain.log.back(age);
    CHECK((beat.good && beat.coloured && beat.match > 0.9));
    CHECK(off(seconds_in(beat.interval), beats[truth].at - beats[truth - 1].at) < 0.015);
  }
}

TEST_CASE("beat log: it does not lock on to noise") {
  for (const uint64_t seed : {1, 2, 3}) {
    Chain chain(Light(25, 120).noise(1e-3, seed));
    for (int second = 0; second < 120; ++second) {
      chain.run(1);
      REQUIRE(!chain.log.locked());
    }
    CHECK(chain.log.total() > 100);
  }
}

TEST_CASE("beat log: it lets go when the pulse stops") {
  Chain chain(Light(100, 32).pulse(heartbeats(75, 20)).noise(1e-4));
  chain.run(20);
  CHECK(chain.log.locked());
  chain.run();
  CHECK(!chain.log.locked());
  CHECK(chain.time_of(chain.log.last_sure()) < 21);
}

}  // namespace
}  // namespace pulseox::core
