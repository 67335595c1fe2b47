// After construction, a stream allocates nothing but its results.
#include <cstdlib>
#include <new>

#include "checks.hpp"
#include "oximetry/estimator.hpp"

namespace {
std::size_t allocations = 0;
}

void* operator new(std::size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size + 1)) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

int main() {
  using namespace pulseox;
  return checks::run([] {
    std::vector<double> red = checks::light(12000, 0.012, 1), shake = checks::noise(12000, 3);
    const std::vector<double> ir = checks::light(12000, 0.02, 2);
    std::fill_n(shake.begin(), 9000, 0);
    std::fill_n(&red[2000], 300, kNaN);
    for (const Method method : {Method::kRobust, Method::kLogRms, Method::kPeakToPeak,
                                Method::kPeakValley, Method::kSpectral}) {
      for (const auto transform : {dsp::Transform::kGoertzel, dsp::Transform::kFft}) {
        Options options;
        options.method = method, options.transform = transform;
        const bool robust = method == Method::kRobust;
        const std::size_t at_first = allocations;
        const auto estimator = (robust ? make_robust : make_published)(100, options);
        Vitals out;
        out.beats.reserve(1000);
        const std::size_t before = allocations;
        int readings = 0;
        for (std::size_t at = 0; at < ir.size(); at += 100) {
          const double* axis = robust ? &shake[at] : nullptr;
          estimator->add({&red[at], &ir[at], {axis, axis, axis}, 100}, out);
          readings += std::isfinite(estimator->read().ratio) ? 1 : 0;
        }
        const std::size_t after = allocations;
        checks::expect(before > at_first, "allocations are counted");
        checks::expect(after == before, "no allocation");
        checks::expect(readings > 60, "there are readings");
      }
    }
  });
}
