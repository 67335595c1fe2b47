// The engine's rows as the columns of pulseox.Vitals, in the order of its fields.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "arrays.hpp"
#include "pulseox/oximetry/vitals.hpp"

namespace pulseox::bindings {

// Collects a long push's results a piece at a time, so that they never stand in memory twice.
class Columns {
 public:
  Columns() = default;
  explicit Columns(const Vitals& vitals) { add(vitals); }

  void add(const Vitals& vitals) {
    constexpr std::array kOfReading = {&Reading::time,
                                       &Reading::spo2,
                                       &Reading::ratio,
                                       &Reading::pulse_rate,
                                       &Reading::respiration_rate,
                                       &Reading::perfusion_index,
                                       &Reading::quality,
                                       &Reading::age};
    constexpr std::array kOfBeat = {&Beat::time, &Beat::interval, &Beat::match};
    for (std::size_t k = 0; k < kOfReading.size(); ++k) {
      append(readings_[k], vitals.readings, kOfReading[k]);
    }
    append(status_, vitals.readings, &Reading::status);
    for (std::size_t k = 0; k < kOfBeat.size(); ++k) append(beats_[k], vitals.beats, kOfBeat[k]);
    if (!vitals.beats.empty()) shape_.assign(vitals.beat_shape.begin(), vitals.beat_shape.end());
  }

  // Makes room for this many times the rows so far. Room that is never used takes no memory.
  void reserve(std::size_t times) {
    for (auto& column : readings_) column.reserve(times * column.size());
    status_.reserve(times * status_.size());
    for (auto& column : beats_) column.reserve(2 * times * column.size());
  }

  // None if there is nothing new.
  py::object release() {
    if (status_.empty() && shape_.empty()) return py::none();
    py::tuple arrays(readings_.size() + beats_.size() + 2);
    std::size_t at = 0;
    for (auto& column : readings_) arrays[at++] = to_array(std::move(column));
    arrays[at++] = to_array(std::move(status_));
    for (auto& column : beats_) arrays[at++] = to_array(std::move(column));
    arrays[at] = to_array(std::move(shape_));
    return std::move(arrays);
  }

 private:
  template <class T, class Row>
  static void append(std::vector<T>& column, const std::vector<Row>& rows, T Row::* member) {
    std::size_t at = column.size();
    column.resize(at + rows.size());
    for (const Row& row : rows) column[at++] = row.*member;
  }

  std::array<std::vector<double>, 8> readings_;
  std::vector<std::uint32_t> status_;
  std::array<std::vector<double>, 3> beats_;
  std::vector<double> shape_;
};

}  // namespace pulseox::bindings
