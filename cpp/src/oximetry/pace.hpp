// Notices that a sensor has changed its rate, as a camera does in dim light.
//
// That can be told from a loss or a delay only if the samples have stamps of their own: those then
// lie on a straight line against the count, with another slope than before.
#pragma once

#include <deque>
#include <optional>

#include "pulseox/archive.hpp"

namespace pulseox {

class Pace {
 public:
  // Stamps are in periods of the stated rate.
  struct Change {
    double step;     // from one stamp to the next
    double samples;  // that show it
  };

  explicit Pace(double fs) : fs_(fs) {}

  // Takes the next sample's stamp. `step` is the one that is believed so far.
  std::optional<Change> add(double stamp, double step);

  void state(Archive& archive);

 private:
  struct Mark {
    double count = 0;
    double stamp = 0;
  };

  std::optional<Change> change_within(double seconds, double step) const;

  double fs_;
  std::deque<Mark> marks_;  // of the last seconds
  double count_ = 0;
  double last_ = kNaN;  // stamp
  double next_look_ = 0;
};

}  // namespace pulseox
