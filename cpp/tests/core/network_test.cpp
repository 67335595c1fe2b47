#include "network_weights.hpp"
#include "signals.hpp"

namespace pulseox::core {
namespace {

// The same made-up clues as in bench/training/network.py, and the same sum of the answers.
uint32_t checksum_of_answers(Network& network) {
  uint32_t seed = 1;
  const auto make_up = [&] {
    seed = seed * 1664525U + 1013904223U;
    return static_cast<int8_t>(static_cast<int>(seed >> 25) - kOne);
  };
  const auto clues_of = [&](int /*first*/, Network::GroupClues& clues) {
    for (int b = 0; b < kGroup; ++b) {
      for (int i = 0; i < kBinClues; ++i) clues[i * kGroup + b] = make_up();
    }
  };
  uint32_t total = 0;
  const auto add = [&](int16_t answer) { total = 31 * total + static_cast<uint32_t>(answer); };
  for (int second = 0; second < 20; ++second) {
    Network::OverallClues overall;
    for (int8_t& clue : overall) clue = make_up();
    Answers answers;
    network.step(overall, clues_of, second, answers);
    for (const int16_t answer : answers.line) add(answer);
    add(answers.beats_right);
    add(answers.beats_near);
  }
  return total;
}

TEST_CASE("network: it gives the trainer's own answers, and again once it has forgotten") {
  Network network;
  CHECK(checksum_of_answers(network) == kAnswersChecksum);
  CHECK(checksum_of_answers(network) != kAnswersChecksum);
  network.forget();
  CHECK(checksum_of_answers(network) == kAnswersChecksum);
}

TEST_CASE("network: a second takes at most 150,000 multiply-adds") {
  const Weights& w = kWeights;
  const auto each_bin = sizeof w.look.weights + sizeof w.weigh.weights + sizeof w.renew.weights +
                        sizeof w.answer.weights[0] + kMemory;
  const auto once = sizeof w.context.weights + sizeof w.shifts.weights + sizeof w.answer.weights;
  CHECK(once + kRateBins * each_bin <= 150000);
}

}  // namespace
}  // namespace pulseox::core
