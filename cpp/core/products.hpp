// The network's integer sums, for each instruction set. They are exact, so all give the same bits.
#pragma once

#include "network.hpp"

#if defined(__ARM_FEATURE_SIMD32)
#include <arm_acle.h>
#elif defined(__AVX2__)
#include <immintrin.h>
#elif defined(__aarch64__) && defined(__ARM_NEON)
#include <arm_neon.h>
#endif

namespace pulseox::core {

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
inline void add_products(const int8_t* weights, const int8_t* inputs, int count, int32_t* sums,
                         int rows) {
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

// Gives a layer's first outputs for one set of inputs, in units of 1 / kOne².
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

// The same for a group of bins, which lie across the vectors' lanes. `inputs` are kGroup values of
// the first input, then of the second, and so on; and so are the sums.
template <int kRows, int kInputs, int kSums>
void apply_to_group(const Layer<kRows, kInputs>& layer, const int8_t* inputs,
                    int32_t (&sums)[kSums]) {
  constexpr int kOutputs = kSums / kGroup;
  if constexpr (kGroup == 1) {
    apply(layer, inputs, sums);
  } else {
#if defined(__AVX2__)
    // One instruction multiplies two inputs of each of eight bins, and adds each pair.
    constexpr int kVectors = kGroup / kLanes;
    __m256i pairs[kInputs / 2][kVectors];
    for (int pair = 0; pair < kInputs / 2; ++pair) {
      const auto* rows = reinterpret_cast<const __m128i*>(inputs + 2 * pair * kGroup);
      for (int v = 0; v < kVectors; v += 2) {
        const __m128i first = _mm_loadu_si128(rows + v / 2);
        const __m128i second = _mm_loadu_si128(rows + (kVectors + v) / 2);
        pairs[pair][v] = _mm256_cvtepi8_epi16(_mm_unpacklo_epi8(first, second));
        pairs[pair][v + 1] = _mm256_cvtepi8_epi16(_mm_unpackhi_epi8(first, second));
      }
    }
    int16_t weights[kOutputs * kInputs];
    const auto* narrow = reinterpret_cast<const int8_t*>(&layer.weights);
    for (int i = 0; i < kOutputs * kInputs; ++i) weights[i] = int16_t{narrow[i]};
    for (int row = 0; row < kOutputs; ++row) {
      __m256i sum[kVectors];
      for (__m256i& lanes : sum) lanes = _mm256_set1_epi32(layer.biases[row]);
      for (int pair = 0; pair < kInputs / 2; ++pair) {
        int32_t two = 0;
        copy_bytes(&two, weights + row * kInputs + 2 * pair, sizeof two);
        for (int v = 0; v < kVectors; ++v) {
          sum[v] =
              _mm256_add_epi32(sum[v], _mm256_madd_epi16(pairs[pair][v], _mm256_set1_epi32(two)));
        }
      }
      auto* out = reinterpret_cast<__m256i*>(sums + row * kGroup);
      for (int v = 0; v < kVectors; ++v) _mm256_storeu_si256(out + v, sum[v]);
    }
#elif defined(__aarch64__) && defined(__ARM_NEON)
    // One instruction multiplies an input of four bins, and adds it to their sums.
    constexpr int kVectors = kGroup / 4;
    int16_t wide[kInputs * kGroup];
    for (int i = 0; i < kInputs * kGroup; ++i) wide[i] = int16_t{inputs[i]};
    for (int row = 0; row < kOutputs; ++row) {
      int32x4_t sum[kVectors];
      for (int32x4_t& lanes : sum) lanes = vdupq_n_s32(layer.biases[row]);
      for (int i = 0; i < kInputs; ++i) {
        for (int v = 0; v < kVectors; v += 2) {
          const int16x8_t eight = vld1q_s16(wide + i * kGroup + 4 * v);
          sum[v] = vmlal_n_s16(sum[v], vget_low_s16(eight), layer.weights[row][i]);
          sum[v + 1] = vmlal_high_n_s16(sum[v + 1], eight, layer.weights[row][i]);
        }
      }
      for (int v = 0; v < kVectors; ++v) vst1q_s32(sums + row * kGroup + 4 * v, sum[v]);
    }
#else
    for (int row = 0; row < kOutputs; ++row) {
      int32_t sum[kGroup];
      for (int32_t& value : sum) value = layer.biases[row];
      for (int i = 0; i < kInputs; ++i) {
        for (int b = 0; b < kGroup; ++b) sum[b] += layer.weights[row][i] * inputs[i * kGroup + b];
      }
      copy_bytes(sums + row * kGroup, sum, sizeof sum);
    }
#endif
  }
}

}  // namespace pulseox::core
