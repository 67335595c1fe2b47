#pragma once

#include "history.hpp"

namespace pulseox::core {

// What the network is told in one second, as small integers of which kOne stands for 1.
//
// The weights are trained on these very numbers. After any change to them, or to a stage that they
// come from, train again; see docs/training.md.
class Clues {
 public:
  Clues(const Spectra& spectra, const Signal& signal, const Beats& beats, const History& history);

  void of_group(int first, Network::GroupClues& clues) const;
  const Network::OverallClues& overall() const { return overall_; }

 private:
  // A number for each bin of the spectra.
  struct Row {
    // Powers on a logarithmic scale, on which `tallest` is kOne.
    void fill(const Bins& power, float tallest);

    // At so many times a bin's rate.
    int at(int bin, int times, int over = 1) const;

    // How far it stands above the bins beside a line there.
    int contrast(int bin, int times) const;

    int8_t values[kBins] = {};
    int8_t beyond = 0;  // stands for what is outside the spectra
  };

  float fill_unshared();
  void fill_overall(const Signal& signal, const Beats& beats, float tallest, float unshared);

  const Spectra& spectra_;
  const History& history_;
  const Stride stride_;
  float counted_;  // the beats' rate
  float polarity_;
  int stray_ratio_;
  Row guide_;     // without what the accelerometer explains
  Row raw_;       // and with it
  Row unshared_;  // what one colour holds that is no copy of another
  Row steps_;
  Row ratio_;  // R, less 1
  Network::OverallClues overall_;
};

}  // namespace pulseox::core
