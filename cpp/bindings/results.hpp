// Makes pulseox.Reading and pulseox.Vitals objects without running Python code.
//
// A live stream's push gives a reading or two, and making Vitals' thirteen arrays would take
// several times as long as the engine did. So a short result carries its Readings ready made, and
// its rows in a capsule from which `unpack` makes each array that is asked for. The other half
// is in _model/packed.py.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "arrays.hpp"
#include "columns.hpp"

namespace pulseox::bindings {

// Needs the GIL, where Python has one.
class ResultMaker {
 public:
  // `empty` is the stream's Vitals with nothing in it. `fields` are the names of Reading's.
  ResultMaker(py::object empty, py::object reading_type, py::object status_type, py::tuple fields)
      : empty_(std::move(empty)),
        reading_type_(std::move(reading_type)),
        status_type_(std::move(status_type)),
        fields_(std::move(fields)),
        status_(status_type_(0)) {
    require(fields_.size() == kOfReading.size() + 1, "Reading's fields are not the engine's");
    for (const char* name : {"method", "curve"}) {
      about_.emplace_back(interned(name), empty_.attr(name));
    }
  }

  const py::object& empty() const { return empty_; }

  py::object reading(const Reading& row) {
    py::object made = blank(reading_type_);
    const auto name = [this](std::size_t k) { return PyTuple_GET_ITEM(fields_.ptr(), k); };
    for (std::size_t k = 0; k < kOfReading.size(); ++k) {
      set(made, name(k), py::float_(row.*kOfReading[k]));
    }
    set(made, name(kOfReading.size()), status(row.status));
    return made;
  }

  py::object vitals(Vitals&& rows) {
    py::tuple readings(rows.readings.size());
    for (std::size_t k = 0; k < rows.readings.size(); ++k) {
      PyTuple_SET_ITEM(readings.ptr(), k, reading(rows.readings[k]).release().ptr());
    }
    auto owned = std::make_unique<Vitals>(std::move(rows));
    const py::object capsule = checked(PyCapsule_New(owned.get(), kCapsule, [](PyObject* self) {
      delete static_cast<Vitals*>(PyCapsule_GetPointer(self, kCapsule));
    }));
    [[maybe_unused]] const Vitals* kept_by_capsule = owned.release();
    py::object made = blank(py::type::handle_of(empty_));
    set(made, readings_name_, readings);
    set(made, packed_name_, capsule);
    for (const auto& [name, value] : about_) set(made, name, value);
    return made;
  }

  static py::object unpack(py::handle capsule, std::size_t place) {
    const void* rows = PyCapsule_GetPointer(capsule.ptr(), kCapsule);
    if (rows == nullptr) throw py::error_already_set();
    return Columns::one(*static_cast<const Vitals*>(rows), place);
  }

 private:
  static constexpr const char* kCapsule = "pulseox.rows";

  static py::object checked(PyObject* made) {
    if (made == nullptr) throw py::error_already_set();
    return py::reinterpret_steal<py::object>(made);
  }

  static py::object interned(const char* name) { return checked(PyUnicode_InternFromString(name)); }

  // object.__new__ and object.__setattr__, which is how a frozen dataclass fills itself.
  py::object blank(py::handle type) const {
    auto* kind = reinterpret_cast<PyTypeObject*>(type.ptr());
    return checked(PyBaseObject_Type.tp_new(kind, no_arguments_.ptr(), nullptr));
  }

  static void set(py::handle object, py::handle name, py::handle value) {
    if (PyObject_GenericSetAttr(object.ptr(), name.ptr(), value.ptr()) != 0) {
      throw py::error_already_set();
    }
  }

  // Making a flag runs Python code, and the status seldom changes. The lock is for a Python without
  // a GIL. No Python code may run under it, so the old flag is swapped out and dies later.
  py::object status(std::uint32_t bits) {
    std::unique_lock<std::mutex> lock(status_mutex_);
    if (bits == status_bits_) return status_;
    lock.unlock();
    py::object made = status_type_(bits);
    py::object old = made;
    lock.lock();
    status_bits_ = bits;
    std::swap(status_, old);
    lock.unlock();
    return made;
  }

  py::object empty_, reading_type_, status_type_;
  py::tuple fields_, no_arguments_;
  py::object readings_name_ = interned("_readings"), packed_name_ = interned("_packed");
  std::vector<std::pair<py::object, py::object>> about_;
  std::mutex status_mutex_;
  py::object status_;
  std::uint32_t status_bits_ = 0;
};

}  // namespace pulseox::bindings
