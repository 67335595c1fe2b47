// Between NumPy arrays and C++ views, and the rule for sharing an object between threads.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pulseox/numbers.hpp"
#include "pulseox/samples.hpp"

namespace pulseox::bindings {

namespace py = pybind11;

// An array with these flags can be read through a plain pointer. One that lacks them is copied.
inline constexpr int kPlain = int{py::array::c_style} | py::detail::npy_api::NPY_ARRAY_ALIGNED_;

// Converts what is not already float64.
using Doubles = py::array_t<double, kPlain | py::array::forcecast>;

inline std::size_t length(const py::array& array, py::ssize_t axis) {
  return static_cast<std::size_t>(array.shape(axis));
}

inline std::string shape_of(const py::array& array) { return py::str(array.attr("shape")); }

// An array of real numbers that view() can read. Common types are not copied.
inline py::array real_array(py::handle value, const char* name) {
  const bool plain = Py_TYPE(value.ptr()) == py::detail::npy_api::get().PyArray_Type_;
  py::array array = plain ? py::reinterpret_borrow<py::array>(value) : py::array::ensure(value);
  const char kind = array ? array.dtype().kind() : 'O';
  if (kind != 'f' && kind != 'i' && kind != 'u') {
    const std::string found = py::str(array && kind != 'O' ? py::object(array.dtype())
                                                           : py::type::of(value).attr("__name__"));
    throw py::type_error(std::string(name) + " must be an array of real numbers, not " + found);
  }
  constexpr py::ssize_t kMost = py::ssize_t{1} << (sizeof(py::ssize_t) > 4 ? 33 : 30);
  require(array.size() <= kMost, name, " has ", array.size(), " values, and the limit is ", kMost,
          " at once; stream them in pieces");
  // NumPy drops a mask in silence, and what it hides is missing.
  if (!array.is(value) && py::hasattr(value, "mask") && py::hasattr(value, "filled")) {
    return value.attr("astype")("float64").attr("filled")(kNaN);
  }
  const bool native = array.dtype().byteorder() == '=' || array.dtype().byteorder() == '|';
  const py::ssize_t size = array.itemsize();
  if (native && (kind != 'f' || size == 4 || size == 8)) return array;
  return array.attr("astype")("float64");
}

// The first run of a real_array() along one axis.
inline Samples view(const py::array& array, py::ssize_t axis) {
  const auto as = [&](auto type) {
    return Samples(static_cast<const decltype(type)*>(array.data()), length(array, axis),
                   array.strides(axis));
  };
  const char kind = array.dtype().kind();
  const bool sign = kind == 'i';
  switch (array.itemsize()) {
    case 1:
      return sign ? as(std::int8_t{}) : as(std::uint8_t{});
    case 2:
      return sign ? as(std::int16_t{}) : as(std::uint16_t{});
    case 4:
      return kind == 'f' ? as(float{}) : (sign ? as(std::int32_t{}) : as(std::uint32_t{}));
    default:
      return kind == 'f' ? as(double{}) : (sign ? as(std::int64_t{}) : as(std::uint64_t{}));
  }
}

// Copies a few values, and takes over the memory of many.
template <class T>
py::array_t<T> to_array(std::vector<T>&& values) {
  const auto size = static_cast<py::ssize_t>(values.size());
  if (size < 4096) {
    // NumPy's own call takes a third of the time of pybind11's constructor.
    const auto& api = py::detail::npy_api::get();
    const Py_intptr_t shape = size;
    auto array = py::reinterpret_steal<py::array_t<T>>(
        api.PyArray_NewFromDescr_(api.PyArray_Type_, py::dtype::of<T>().release().ptr(), 1, &shape,
                                  nullptr, nullptr, 0, nullptr));
    if (!array) throw py::error_already_set();
    std::copy(values.begin(), values.end(), array.mutable_data());
    return array;
  }
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  return py::array_t<T>(size, owned.release()->data(), owner);
}

// A one-dimensional argument, kept alive for as long as its view.
struct Signal {
  Signal(py::handle value, const char* name) : array(real_array(value, name)) {
    if (array.ndim() != 1) {
      throw py::value_error(std::string(name) + " must be one-dimensional, but its shape is " +
                            shape_of(array));
    }
    samples = view(array, 0);
  }

  py::array array;
  Samples samples;
};

// An object that threads take turns on.
template <class T>
class Shared {
 public:
  explicit Shared(T object) : object_(std::move(object)) {}

  // Calls work(object), which must not touch Python, and lets go of the GIL if there are many
  // samples. No one waits for the mutex with the GIL in hand, so the two cannot deadlock.
  template <class Work>
  auto use(std::size_t samples, Work work) {
    constexpr std::size_t kMany = 2048;
    std::optional<py::gil_scoped_release> released;
    std::unique_lock<std::mutex> lock(mutex_, std::defer_lock);
    if (samples >= kMany || !lock.try_lock()) {
      released.emplace();
      lock.lock();
    }
    return work(object_);
  }

  py::object arguments;  // of the constructor; see stateful.hpp

 private:
  T object_;
  std::mutex mutex_;
};

}  // namespace pulseox::bindings
