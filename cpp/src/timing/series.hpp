// Small statistics of a column of numbers. An empty one gives NaN.
#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <iterator>
#include <numeric>
#include <vector>

#include "pulseox/numbers.hpp"

namespace pulseox::timing {

using Series = std::vector<double>;
using Rows = std::vector<std::size_t>;

template <class T>
double size_of(const std::vector<T>& values) {
  return static_cast<double>(values.size());
}

template <class Test>
Rows rows_where(std::size_t count, Test test) {
  Rows rows;
  for (std::size_t row = 0; row < count; ++row) {
    if (test(row)) rows.push_back(row);
  }
  return rows;
}

template <class T, class Test>
std::vector<T> only(const std::vector<T>& values, Test test) {
  std::vector<T> kept;
  std::copy_if(values.begin(), values.end(), std::back_inserter(kept), test);
  return kept;
}

inline Series part(const Series& values, std::size_t first, std::size_t end) {
  return {values.data() + first, values.data() + end};
}

inline Series differences(const Series& values) {
  Series steps(values.empty() ? 0 : values.size() - 1);
  for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = values[i + 1] - values[i];
  return steps;
}

inline double mean(const Series& values) {
  return values.empty() ? kNaN
                        : std::accumulate(values.begin(), values.end(), 0.0) / size_of(values);
}

// The value that has so many below it.
inline double ranked(Series values, std::size_t rank) {
  if (rank >= values.size()) return kNaN;
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

// The lower one.
inline double median(const Series& values) { return ranked(values, (values.size() - 1) / 2); }

// For each value, the least of so many that start with it.
inline Series least_ahead(const Series& values, std::size_t count) {
  Series least(values.size());
  std::deque<std::size_t> rising;  // the rows that may yet be the least
  for (std::size_t i = values.size(); i-- > 0;) {
    while (!rising.empty() && values[rising.back()] >= values[i]) rising.pop_back();
    rising.push_back(i);
    if (rising.front() >= i + count) rising.pop_front();
    least[i] = values[rising.front()];
  }
  return least;
}

}  // namespace pulseox::timing
