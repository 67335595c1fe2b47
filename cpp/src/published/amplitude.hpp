// AC / DC of one channel, as each published method other than log_rms defines it.
#pragma once

#include <cstddef>
#include <memory>

#include "pulseox/archive.hpp"
#include "pulseox/oximetry/options.hpp"

namespace pulseox::published {

class Amplitude {
 public:
  virtual ~Amplitude() = default;

  // The signal starts anew, at this level.
  virtual void restart(double level) = 0;
  virtual void add(const double* x, std::size_t n) = 0;

  // Over the last window, whose pulse has this frequency in cycles a sample.
  virtual double relative(double frequency) = 0;

  virtual void state(Archive& archive) = 0;
};

// Null for log_rms. `window` is in samples.
std::unique_ptr<Amplitude> make_amplitude(double fs, std::size_t window, const Options& options);

}  // namespace pulseox::published
