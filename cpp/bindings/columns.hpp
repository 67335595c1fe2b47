// The engine's rows as the columns of pulseox.Vitals, in the order of its fields.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "arrays.hpp"
#include "pulseox/oximetry/vitals.hpp"

namespace pulseox::bindings {

// The fields of a Reading but for its status, in order.
inline constexpr std::array kOfReading = {&Reading::time,
                                          &Reading::spo2,
                                          &Reading::ratio,
                                          &Reading::pulse_rate,
                                          &Reading::respiration_rate,
                                          &Reading::perfusion_index,
                                          &Reading::quality,
                                          &Reading::age};
inline constexpr std::array kOfBeat = {&Beat::time, &Beat::interval, &Beat::match};

// Collects a long push's results a piece at a time, so that they never stand in memory twice.
class Columns {
 public:
  Columns() = default;
  explicit Columns(const Vitals& vitals) { add(vitals); }

  void add(const Vitals& vitals) {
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

  py::object release() {
    py::tuple arrays(readings_.size() + beats_.size() + 2);
    std::size_t at = 0;
    for (auto& column : readings_) arrays[at++] = to_array(std::move(column));
    arrays[at++] = to_array(std::move(status_));
    for (auto& column : beats_) arrays[at++] = to_array(std::move(column));
    arrays[at] = to_array(std::move(shape_));
    return std::move(arrays);
  }

  // The array that has this place in release()'s tuple.
  static py::object one(const Vitals& vitals, std::size_t place) {
    if (place < kOfReading.size()) return gather(vitals.readings, kOfReading[place]);
    if (place == kOfReading.size()) return gather(vitals.readings, &Reading::status);
    place -= kOfReading.size() + 1;
    if (place < kOfBeat.size()) return gather(vitals.beats, kOfBeat[place]);
    const double* shape = vitals.beat_shape.data();
    return to_array(
        std::vector<double>(shape, vitals.beats.empty() ? shape : shape + kShapePoints));
  }

  template <class T, class Row>
  static py::object gather(const std::vector<Row>& rows, T Row::* member) {
    std::vector<T> column;
    append(column, rows, member);
    return to_array(std::move(column));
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
