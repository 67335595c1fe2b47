#include "fixed_loop.hpp"

#include <array>

#include "pulseox/fixed/attiny10.hpp"
#include "pulseox/fixed/max32664.hpp"

namespace pulseox::bindings {
namespace {

using fixed::Attiny10;
using fixed::Max32664;

// Pushes a pair, and returns whether its stages are wanted. If they are, `probe` has had them.
template <class Probe>
bool step(Attiny10& kernel, const Attiny10::Config& config, uint16_t red, uint16_t ir, bool every,
          Probe& probe) {
  return kernel.push(config, red, ir, probe) != Attiny10::kNothing || every;
}

template <class Probe>
bool step(Max32664& kernel, const Max32664::Config& config, int32_t red, int32_t ir, bool every,
          Probe& probe) {
  const bool wanted = kernel.push(config, red, ir) || every;
  if (wanted) kernel.trace(red, ir, probe);
  return wanted;
}

}  // namespace

template <class Kernel, class Word>
Frames<Word> run_kernel(Kernel& kernel, const typename Kernel::Config& config, const Word* red,
                        const Word* ir, std::size_t size, bool every) {
  Frames<Word> frames;
  // Local copies cannot overlap the arrays or each other, so their members may stay in registers.
  const typename Kernel::Config settings = config;
  Kernel local = kernel;
  for (std::size_t i = 0; i < size; ++i) {
    std::array<Word, Kernel::kStages> frame;
    Word* next = frame.data();
    const auto probe = [&next](Word value) { *next++ = value; };
    if (step(local, settings, red[i], ir[i], every, probe)) {
      frames.samples.push_back(static_cast<int64_t>(i));
      frames.stages.insert(frames.stages.end(), frame.begin(), frame.end());
    }
  }
  kernel = local;
  return frames;
}

template Frames<int32_t> run_kernel(Max32664&, const Max32664::Config&, const int32_t*,
                                    const int32_t*, std::size_t, bool);
template Frames<uint16_t> run_kernel(Attiny10&, const Attiny10::Config&, const uint16_t*,
                                     const uint16_t*, std::size_t, bool);

}  // namespace pulseox::bindings
