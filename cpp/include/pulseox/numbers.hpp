// Constants that C++17 lacks, and the one way that we refuse an argument.
#pragma once

#include <cstddef>
#include <limits>
#include <sstream>
#include <stdexcept>

namespace pulseox {

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The whole number nearest to a non-negative x.
inline std::size_t nearest(double x) { return static_cast<std::size_t>(2 * x + 1) / 2; }

// Throws std::invalid_argument, with the parts as its message, unless `ok`.
template <class... Parts>
void require(bool ok, const Parts&... parts) {
  if (ok) return;
  std::ostringstream message;
  message.precision(10);
  (message << ... << parts);
  throw std::invalid_argument(message.str());
}

}  // namespace pulseox
