#pragma once

#include "person.hpp"

namespace pulseox::core {

// The default method, from a second of signal to a reading. It calls the stages in order, and holds
// no threshold or rule of its own:
//
//   signal ─┬─ beats ─────────────┬─ rate and quality ─┬─ reporter
//           ├─ spectra ─ tracker ─┘                    │
//           └─ movement ─ choice of R ─────────────────┘
//
// The spectra are the costly part, and are taken only while the beats or the colours are in doubt.
class Method {
 public:
  Method() = default;
  explicit Method(const Settings& settings)
      : settings_(settings), signal_(settings.sample_rate, settings.two_colours) {}

  // Give this each second's raw frames, and then call read().
  Signal& signal() { return signal_; }

  // The reading has no time or SpO2 yet.
  pulseox_reading read();

  // The next beat that is sure and has not been fetched.
  bool next_beat(pulseox_beat& beat) { return person_.beats.next_beat(beat); }

  const Signal& signal() const { return signal_; }
  const Spectra& spectra() const { return spectra_.spectra(); }
  const Presence& presence() const { return presence_; }
  const Person& person() const { return person_; }

  // Of every sure beat so far, whoever's it was.
  const ShapeSum& shape() const { return shape_; }

 private:
  void measure(Findings& found);

  Settings settings_;
  Signal signal_;
  Presence presence_;
  SpectrumStage spectra_;
  ShapeSum shape_;
  Person person_;
};

}  // namespace pulseox::core
