// Which instruction set the kernels use. The widest one that the CPU has is chosen at run time,
// unless the environment variable PULSEOX_SIMD names another.
#pragma once

#include <string>
#include <vector>

namespace pulseox::simd {

// "scalar", "sse2", "avx2", "avx512" or "neon".
std::string active();

// Those that this CPU can run, narrowest first.
std::vector<std::string> available();

// Applies to objects made afterwards. Throws std::invalid_argument if the CPU lacks the set.
void select(const std::string& name);

struct Kernels;
const Kernels& kernels();

}  // namespace pulseox::simd
