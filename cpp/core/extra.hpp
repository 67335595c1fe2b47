#pragma once

#include "maths.hpp"

namespace pulseox::core {

inline constexpr bool kLean = PULSEOX_LEAN != 0;

// Holds a part that a lean build leaves out: one for the accelerometer, green or breathing. Test it
// before use, as a pointer. The compiler knows the answer, and drops the code that cannot run.
template <class Part, bool kLeftOut = kLean>
class Extra {
 public:
  Extra() = default;
  template <class Argument>
  explicit Extra(const Argument& argument) : part_(argument) {}

  explicit constexpr operator bool() const { return true; }
  Part& operator*() { return part_; }
  const Part& operator*() const { return part_; }
  Part* operator->() { return &part_; }
  const Part* operator->() const { return &part_; }

 private:
  Part part_{};
};

template <class Part>
class Extra<Part, true> {
 public:
  Extra() = default;
  template <class Argument>
  explicit Extra(const Argument& /*argument*/) {}

  explicit constexpr operator bool() const { return false; }
  Part& operator*() const { unreachable(); }
  Part* operator->() const { unreachable(); }
};

}  // namespace pulseox::core
