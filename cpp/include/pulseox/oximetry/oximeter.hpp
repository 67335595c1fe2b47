// The engine: light samples in, readings out.
//
// How the input is cut into calls changes no bit of the output, and a reading uses no later sample.
// Nothing but the result is allocated after construction, unless there are times or accel_fs. One
// object serves one thread at a time.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/oximetry/options.hpp"
#include "pulseox/oximetry/vitals.hpp"
#include "pulseox/samples.hpp"

namespace pulseox {

// Three axes in g, at the rate of the light samples or at Options::accel_fs.
using Acceleration = std::optional<std::array<Samples, 3>>;

// Each sample's time in seconds, which may be jittered, or shared by a packet. What was lost
// becomes missing samples. A stream has times in every push or in none.
using Times = std::optional<Samples>;

// A green channel, which guides the beats and the rate while it is sound.
using GreenLight = std::optional<Samples>;

struct Block;
class AccelPacer;
class Estimator;
class Timeline;
namespace core {
template <class Real>
class WaveformFilter;
}

class Oximeter {
 public:
  explicit Oximeter(double fs, const Options& options = {});
  Oximeter(Oximeter&&) noexcept;
  Oximeter& operator=(Oximeter&&) noexcept;
  ~Oximeter();

  // Bad arguments throw std::invalid_argument and leave the stream as it was.
  Vitals push(const Samples& red, const Samples& ir, const Acceleration& accel = {},
              const Times& time = {}, const GreenLight& green = {});

  // One channel with its pulses upward. A stream takes this or push(), not both.
  Vitals push_pleth(const Samples& pleth, const Acceleration& accel = {}, const Times& time = {});

  // No sample has come up to `now`, on the clock of the times. After a second of that, the clock
  // moves on with missing samples.
  Vitals advance(double now);

  // Of the samples with times, those that came twice or too late.
  std::uint64_t dropped() const;

  // The newest reading, if there has been one.
  const std::optional<Reading>& latest() const { return latest_; }

  // Saves the stream, or loads it into an Oximeter that was made with the same arguments.
  void state(Archive& archive);

 private:
  Vitals run(const Samples* red, const Samples& ir, const Acceleration& accel, const Times& time,
             const GreenLight& green);
  void check_push(bool two_channels, std::size_t size, const Acceleration& accel,
                  const Times& time);
  void draw(const Block& block, Waveform& out);
  void measure(Block block, Vitals& out);
  Reading next_reading();
  void finish(Vitals& out);

  double fs_;
  Options options_;
  std::unique_ptr<Estimator> estimator_;
  std::optional<Reading> latest_;
  bool timed_ = false;
  std::unique_ptr<Timeline> timeline_;                 // made for the first push with times
  std::unique_ptr<AccelPacer> pacer_;                  // if there is an accel_fs
  std::vector<core::WaveformFilter<double>> filters_;  // infrared and red, if there is a waveform
  std::vector<double> scratch_;
  std::uint64_t samples_ = 0, readings_ = 0, due_ = 0;
  bool two_channels_ = true;
  double swap_balance_ = 0;
};

// Method::kLogRms, filtered both ways. A reading's time is the centre of its window.
Vitals analyze_zero_phase(const Samples& red, const Samples& ir, double fs, const Options& options);

// One reading for a whole clip of 2.5 s or more.
Reading spot_check(const Samples& red, const Samples& ir, double fs,
                   const Curve& curve = Curve::generic());

// The same for one channel with its pulses upward. There is no SpO2.
Reading spot_check_pleth(const Samples& pleth, double fs);

}  // namespace pulseox
