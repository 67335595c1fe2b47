#include "network.hpp"

#include "network_weights.hpp"

#ifdef __ARM_FEATURE_SIMD32
#include <arm_acle.h>
#endif

namespace pulseox::core {
namespace {

constexpr int kGateBits = 8;

#ifdef __ARM_FEATURE_SIMD32
// Of four bytes, the even ones and the odd ones, each widened to a pair of halves.
struct Pairs {
  int16x2_t even;
  int16x2_t odd;
};

__attribute__((always_inline)) inline Pairs widened(const int8_t* four) {
  int8x4_t bytes;
  copy_bytes(&bytes, four, sizeof bytes);
  int16x2_t odd;
  __asm__("sxtb16 %0, %1, ror #8" : "=r"(odd) : "r"(bytes));  // GCC 12 would rotate first
  return {__sxtb16(bytes), odd};
}

// SMLAD takes two products at a time. `count` is a multiple of four.
void add_products(const int8_t* weights, const int8_t* inputs, int count, int32_t* sums, int rows) {
  Pairs wide[3 * (kUnits + kMemory) / 4];
  Pairs* end = wide;
  for (int i = 0; i < count; i += 4) *end++ = widened(inputs + i);
  for (int row = 0; row < rows; ++row) {
    int32_t sum = sums[row];
    const Pairs* input = wide;
    do {
      const Pairs weight = widened(weights);
      sum = __smlad(weight.odd, input->odd, __smlad(weight.even, input->even, sum));
      weights += 4;
    } while (++input != end);
    sums[row] = sum;
  }
}
#endif

// Gives the layer's first outputs, in units of 1 / kOne².
template <int kRows, int kInputs, int kOutputs>
void apply(const Layer<kRows, kInputs>& layer, const int8_t* inputs, int32_t (&sums)[kOutputs]) {
  // Whatever the weights and the inputs, a sum fits in 16 bits once it is scaled down.
  static_assert(kInputs * INT8_MIN * INT8_MIN + INT16_MAX < (INT16_MAX << kOneBits));
  static_assert(kOutputs <= kRows && kInputs % 4 == 0 && kInputs <= 3 * (kUnits + kMemory));
  for (int row = 0; row < kOutputs; ++row) sums[row] = layer.biases[row];
#ifdef __ARM_FEATURE_SIMD32
  add_products(layer.weights[0], inputs, kInputs, sums, kOutputs);
#else
  for (int row = 0; row < kOutputs; ++row) {
    int32_t sum = 0;
    for (int i = 0; i < kInputs; ++i) sum += layer.weights[row][i] * inputs[i];
    sums[row] += sum;
  }
#endif
}

// Divides by 2 to the power `bits`, and rounds halves upward.
int32_t scaled_down(int32_t sum, int bits = kOneBits) { return (sum + (1 << (bits - 1))) >> bits; }

int8_t narrowed(int32_t sum, int32_t lowest) {
  return static_cast<int8_t>(bounded<int32_t>(scaled_down(sum), lowest, INT8_MAX));
}

// A bin's memories, as a layer takes them.
void recall(const int16_t (&memory)[kMemory], int8_t* inputs) {
  for (int i = 0; i < kMemory; ++i)
    inputs[i] = static_cast<int8_t>(scaled_down(memory[i], kFineBits));
}

}  // namespace

void Network::forget() {
  for (int16_t* memory : memory_) {
    for (int i = 0; i < kMemory; ++i) memory[i] = 0;
  }
}

void Network::begin(const OverallClues& overall, Pass& pass) const {
  int8_t whole[kCell];
  int32_t sums[kUnits];
  apply(kWeights.context, overall, sums);
  for (int i = 0; i < kUnits; ++i) whole[i] = narrowed(sums[i], 0);
  int16_t rivals[kMemory];
  copy_bytes(rivals, memory_[0], sizeof rivals);
  for (const int16_t* memory : memory_) {
    for (int i = 0; i < kMemory; ++i) rivals[i] = greater(rivals[i], memory[i]);
  }
  recall(rivals, whole + kUnits);
  apply(kWeights.shifts, whole, pass.shifts);
  for (int8_t& value : pass.cells) value = 0;
}

// Brings in the cell of this bin. Beyond either end, the cells are zero.
void Network::slide(int bin, const BinClues& clues, Pass& pass) const {
  int8_t* newest = pass.cells + 2 * kCell;
  copy_bytes(pass.cells, pass.cells + kCell, kCell);
  copy_bytes(pass.cells + kCell, newest, kCell);
  if (bin == kRateBins) {
    for (int i = 0; i < kCell; ++i) newest[i] = 0;
    return;
  }
  int32_t sums[kUnits];
  apply(kWeights.look, clues, sums);
  for (int i = 0; i < kUnits; ++i) newest[i] = narrowed(sums[i] + pass.shifts[i], 0);
  recall(memory_[bin], newest + kUnits);
}

void Network::renew(int bin, const Pass& pass, bool of_beats, Answers& answers) {
  int8_t cell[kCell];
  int32_t weighed[kUnits];
  apply(kWeights.weigh, pass.cells, weighed);
  for (int i = 0; i < kUnits; ++i) cell[i] = narrowed(weighed[i] + pass.shifts[kUnits + i], 0);

  int16_t* memory = memory_[bin];
  int32_t renewal[2 * kMemory];
  apply(kWeights.renew, cell, renewal);
  for (int i = 0; i < kMemory; ++i) {
    const int32_t gate = kWeights.gate[narrowed(renewal[i], INT8_MIN) - INT8_MIN];
    const int32_t step = narrowed(renewal[kMemory + i], INT8_MIN) * (1 << kFineBits) - memory[i];
    memory[i] = static_cast<int16_t>(memory[i] + scaled_down(gate * step, kGateBits));
  }

  recall(memory_[bin], cell + kUnits);
  int32_t line[1];
  apply(kWeights.answer, cell, line);
  answers.line[bin] = static_cast<int16_t>(scaled_down(line[0]));
  if (!of_beats) return;
  int32_t all[3];
  apply(kWeights.answer, cell, all);
  answers.beats_right = static_cast<int16_t>(scaled_down(all[1]));
  answers.beats_near = static_cast<int16_t>(scaled_down(all[2]));
}

}  // namespace pulseox::core
