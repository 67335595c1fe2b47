#pragma once

#include "constants.hpp"

namespace pulseox::core {

// The sizes of the network's parts. bench/training reads them from here.
inline constexpr int kRateBins = 64;      // the first of the spectra's: 19 to 255 bpm
inline constexpr int kBinClues = 32;      // what it is told of each
inline constexpr int kOverallClues = 32;  // and of the second as a whole
inline constexpr int kUnits = 16;         // in each hidden layer
inline constexpr int kMemory = 12;        // values that each bin keeps from second to second

// The bins that are worked on at once.
inline constexpr int kGroup = kOnComputer ? kRateBins : 1;

// What it says. Each is log-odds, in units of 1 / kOddsUnit.
struct Answers {
  int16_t line[kRateBins];  // the pulse is at this rate, against there being none
  int16_t beats_right;      // the beats' count is right
  int16_t beats_near;       // or at least is not far off
};
inline constexpr int kOddsUnit = 16;

// In the weights, the clues and the layers, this stands for 1.
inline constexpr int kOneBits = 6;
inline constexpr int kOne = 1 << kOneBits;

// A memory has so many bits more, or the small steps of a slow one would be rounded away.
inline constexpr int kFineBits = 7;

// Each output is its bias, plus each input times its weight.
template <int kOutputs, int kInputs>
struct Layer {
  int8_t weights[kOutputs][kInputs];
  int16_t biases[kOutputs];
};

struct Weights {
  Layer<kUnits, kOverallClues> context;
  Layer<2 * kUnits, kUnits + kMemory> shifts;  // for the next two, from the context and the rivals
  Layer<kUnits, kBinClues> look;
  Layer<kUnits, 3 * (kUnits + kMemory)> weigh;  // the looks and memories of a bin and those beside
  Layer<2 * kMemory, kUnits> renew;             // the gates, and then the new values
  Layer<3, kUnits + kMemory> answer;            // in the order of Answers
  uint8_t gate[UINT8_MAX + 1];                  // a logistic curve, in 256ths, for each 8-bit sum
};

// A gated recurrent network that follows the pulse's line through the spectra. Every bin has the
// same weights, and a memory of its own. A bin sees its neighbours, so that a belief can follow a
// rate that changes; and the strongest memories of any bin, which are its rivals.
//
// All is in integers, whose sums cannot overflow, so every processor gives the same bits.
class Network {
 public:
  using GroupClues = int8_t[kBinClues * kGroup];  // the first clue of each bin, then the second...
  using OverallClues = int8_t[kOverallClues];

  // One second. `clues_of(first, out)` is asked for each group in turn, by its first bin. The beats
  // were counted at the rate of `beats_bin`.
  template <class CluesOf>
  void step(const OverallClues& overall, CluesOf clues_of, int beats_bin, Answers& answers) {
    Pass pass;
    begin(overall, pass);
    for (int first = 0; first <= kRateBins; first += kGroup) {
      GroupClues clues;
      if (first < kRateBins) clues_of(first, clues);
      slide(first, clues, pass);
      if (first > 0) renew(first - kGroup, pass, beats_bin, answers);
    }
  }

  void forget();

 private:
  static constexpr int kCell = kUnits + kMemory;

  // What is carried from group to group.
  struct Pass {
    int32_t shifts[2 * kUnits];
    int8_t cells[3 * kCell * kGroup];  // a look and a memory each, for a bin and those beside it
  };

  void begin(const OverallClues& overall, Pass& pass) const;
  void recall(int first, int8_t* inputs) const;
  void slide(int first, const GroupClues& clues, Pass& pass) const;
  void renew(int first, const Pass& pass, int beats_bin, Answers& answers);

  int16_t memory_[kMemory][kRateBins] = {};
};

}  // namespace pulseox::core
