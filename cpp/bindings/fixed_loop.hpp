// Runs an integer oximeter over arrays. It is compiled apart from the bindings, and for speed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace pulseox::bindings {

template <class Word>
struct Frames {
  std::vector<int64_t> samples;
  std::vector<Word> stages;  // a row for each of those samples
};

// Keeps the samples that brought a reading or an event, or with `every` all of them.
template <class Kernel, class Word>
Frames<Word> run_kernel(Kernel& kernel, const typename Kernel::Config& config, const Word* red,
                        const Word* ir, std::size_t size, bool every);

}  // namespace pulseox::bindings
