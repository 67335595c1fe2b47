#include <atomic>
#include <cstdlib>

#include "pulseox/numbers.hpp"
#include "pulseox/simd.hpp"
#include "simd/kernels.hpp"

#ifdef PULSEOX_X86
#include <xsimd/xsimd.hpp>
#endif

namespace pulseox::simd {
namespace {

std::vector<const Kernels*> runnable() {
  std::vector<const Kernels*> tables{&scalar_kernels()};
#if defined(PULSEOX_X86)
  const auto cpu = xsimd::available_architectures();
  tables.push_back(&sse2_kernels());
  if (cpu.fma3_avx2) tables.push_back(&avx2_kernels());
  if (cpu.fma3_avx2 && cpu.avx512f) tables.push_back(&avx512_kernels());
#elif defined(PULSEOX_ARM)
  tables.push_back(&neon_kernels());
#endif
  return tables;
}

const Kernels* named(const std::string& name, const char* source) {
  const Kernels* found = nullptr;
  std::string names;
  for (const Kernels* table : runnable()) {
    if (name == table->name) found = table;
    names += std::string(names.empty() ? "" : ", ") + table->name;
  }
  require(found != nullptr, source, " is '", name, "', but this CPU runs only: ", names);
  return found;
}

std::atomic<const Kernels*>& chosen() {
  static std::atomic<const Kernels*> table = [] {
    const char* wish = std::getenv("PULSEOX_SIMD");
    return wish != nullptr && *wish != 0 ? named(wish, "PULSEOX_SIMD") : runnable().back();
  }();
  return table;
}

}  // namespace

const Kernels& kernels() { return *chosen().load(std::memory_order_relaxed); }

std::string active() { return kernels().name; }

std::vector<std::string> available() {
  std::vector<std::string> names;
  for (const Kernels* table : runnable()) names.emplace_back(table->name);
  return names;
}

void select(const std::string& name) { chosen() = named(name, "the instruction set"); }

}  // namespace pulseox::simd
