#include "network.hpp"

#include "network_weights.hpp"
#include "products.hpp"

namespace pulseox::core {
namespace {

constexpr int kGateBits = 8;

// Divides by 2 to the power `bits`, and rounds halves upward.
int32_t scaled_down(int32_t sum, int bits = kOneBits) { return (sum + (1 << (bits - 1))) >> bits; }

int32_t narrowed(int32_t sum, int32_t lowest) {
  return bounded<int32_t>(scaled_down(sum), lowest, INT8_MAX);
}

int8_t rectified(int32_t sum) { return static_cast<int8_t>(narrowed(sum, 0)); }

// A memory, as a layer takes it.
int8_t recalled(int16_t memory) { return static_cast<int8_t>(scaled_down(memory, kFineBits)); }

// A hidden layer's outputs for a group.
void activate(const int32_t* __restrict sums, const int32_t* shifts, int8_t* __restrict units) {
  for (int i = 0; i < kUnits; ++i) {
    for (int b = 0; b < kGroup; ++b) {
      units[i * kGroup + b] = rectified(sums[i * kGroup + b] + shifts[i]);
    }
  }
}

}  // namespace

void Network::forget() {
  for (int16_t* memory : memory_) {
    for (int bin = 0; bin < kRateBins; ++bin) memory[bin] = 0;
  }
}

void Network::begin(const OverallClues& overall, Pass& pass) const {
  int8_t whole[kCell];
  int32_t sums[kUnits];
  apply(kWeights.context, overall, sums);
  for (int i = 0; i < kUnits; ++i) whole[i] = rectified(sums[i]);
  for (int i = 0; i < kMemory; ++i) {
    int16_t rival = INT16_MIN;
    for (const int16_t memory : memory_[i]) rival = greater(rival, memory);
    whole[kUnits + i] = recalled(rival);
  }
  apply(kWeights.shifts, whole, pass.shifts);
  for (int8_t& value : pass.cells) value = 0;
}

void Network::recall(int first, int8_t* __restrict inputs) const {
  for (int i = 0; i < kMemory; ++i) {
    for (int b = 0; b < kGroup; ++b) inputs[i * kGroup + b] = recalled(memory_[i][first + b]);
  }
}

// Brings in the cells of this group, and moves the others back. Beyond either end, they are zero.
void Network::slide(int first, const GroupClues& clues, Pass& pass) const {
  constexpr int kSize = kCell * kGroup;
  int8_t* newest = pass.cells + 2 * kSize;
  copy_bytes(pass.cells, pass.cells + kSize, kSize);
  copy_bytes(pass.cells + kSize, newest, kSize);
  if (first == kRateBins) {
    for (int i = 0; i < kSize; ++i) newest[i] = 0;
  } else {
    int32_t sums[kUnits * kGroup];
    apply_to_group(kWeights.look, clues, sums);
    activate(sums, pass.shifts, newest);
    recall(first, newest + kUnits * kGroup);
  }
  // In a group that is all the bins, each one's neighbours are in the same row.
  if (kGroup == 1 || first < kRateBins) return;
  const int8_t* own = pass.cells + kSize;
  for (int row = 0; row < kSize; row += kGroup) {
    copy_bytes(pass.cells + row + 1, own + row, kGroup - 1);
    copy_bytes(newest + row, own + row + 1, kGroup - 1);
  }
}

void Network::renew(int first, const Pass& pass, int beats_bin, Answers& answers) {
  int8_t cells[kCell * kGroup];
  int32_t weighed[kUnits * kGroup];
  apply_to_group(kWeights.weigh, pass.cells, weighed);
  activate(weighed, pass.shifts + kUnits, cells);

  int32_t renewal[2 * kMemory * kGroup];
  apply_to_group(kWeights.renew, cells, renewal);
  for (int i = 0; i < kMemory; ++i) {
    const int32_t* openings = renewal + i * kGroup;
    const int32_t* values = openings + kMemory * kGroup;
    // No vector can look in a table, so that has a loop of its own.
    int32_t places[kGroup];
    int32_t gates[kGroup];
    for (int b = 0; b < kGroup; ++b) {
      places[b] = narrowed(openings[b], INT8_MIN) - INT8_MIN;
    }
    PULSEOX_UNROLLED
    for (int b = 0; b < kGroup; ++b) gates[b] = kWeights.gate[places[b]];
    int16_t* memory = memory_[i] + first;
    for (int b = 0; b < kGroup; ++b) {
      const int32_t step = narrowed(values[b], INT8_MIN) * (1 << kFineBits) - memory[b];
      memory[b] = static_cast<int16_t>(memory[b] + scaled_down(gates[b] * step, kGateBits));
    }
  }

  recall(first, cells + kUnits * kGroup);
  int32_t line[kGroup];
  apply_to_group(kWeights.answer, cells, line);
  for (int b = 0; b < kGroup; ++b)
    answers.line[first + b] = static_cast<int16_t>(scaled_down(line[b]));
  if (beats_bin < first || beats_bin >= first + kGroup) return;
  for (int i = 0; i < kCell; ++i) cells[i] = cells[i * kGroup + beats_bin - first];
  int32_t all[3];
  apply(kWeights.answer, cells, all);
  answers.beats_right = static_cast<int16_t>(scaled_down(all[1]));
  answers.beats_near = static_cast<int16_t>(scaled_down(all[2]));
}

}  // namespace pulseox::core
