// Runs the core on one recording, and hands over the clues that the tracker was given.
#include <cstring>
#include <memory>

#include "clues.hpp"
#include "network_weights.hpp"
#include "robust/step.hpp"
#include "stream.hpp"

namespace core = pulseox::core;

// The core is built with blank weights, so that no clue depends on the last training. Such a
// tracker finds no line, and either believes all beats or none: then it sleeps as usual, or hardly
// at all.
extern "C" void use_blank(bool believing) {
  const int16_t odds = believing ? INT16_MAX : INT16_MIN;
  core::kWeights = {};
  core::kWeights.answer.biases[1] = odds;
  core::kWeights.answer.biases[2] = odds;
}

// Returns whether the bytes fit.
extern "C" bool use_weights(const char* bytes, int size) {
  if (size != sizeof core::kWeights) return false;
  std::memcpy(&core::kWeights, bytes, sizeof core::kWeights);
  return true;
}

// `channels` are red, infrared, green and three axes, of which all but infrared may be null. Each
// output has a row for each second, and is left as it is while the tracker sleeps.
extern "C" void dump(const double* const* channels, int count, double fs, bool* awake, bool* fresh,
                     float* counted, core::Network::OverallClues* overall,
                     int8_t (*bins)[core::kRateBins][core::kBinClues]) {
  const bool two_colours = channels[0] != nullptr;
  const core::Settings settings{fs, core::kUsualHold, 0, two_colours};
  const auto stream = std::make_unique<core::Stream<double>>(settings);
  const core::Method& method = stream->method();
  const core::Tracker& tracker = method.person().rate.tracker();
  for (int at = 0, second = 0; at + stream->room() <= count; ++second) {
    const auto from = [&](int c) { return channels[c] != nullptr ? channels[c] + at : nullptr; };
    const pulseox::StreamInput input{
        from(two_colours ? 0 : 1), from(1), from(2), {from(3), from(4), from(5)}, stream->room()};
    pulseox_reading reading;
    pulseox::step(*stream, input, reading);
    at += input.count;
    if (!tracker.awake()) continue;

    const core::Beats& beats = method.person().beats;
    const core::Clues clues(method.spectra(), method.signal(), beats, tracker.history());
    awake[second] = true;
    fresh[second] = second == 0 || !awake[second - 1] || tracker.history().seconds == 1;
    counted[second] = beats.count().rate;
    std::memcpy(overall[second], clues.overall(), sizeof overall[second]);
    for (int first = 0; first < core::kRateBins; first += core::kGroup) {
      core::Network::GroupClues group;
      clues.of_group(first, group);
      for (int i = 0; i < core::kBinClues * core::kGroup; ++i) {
        bins[second][first + i % core::kGroup][i / core::kGroup] = group[i];
      }
    }
  }
}
