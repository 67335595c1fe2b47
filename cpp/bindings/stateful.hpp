// Lets Python copy and pickle an object in mid-stream.
//
// A pickle holds the constructor's arguments and the bytes of `state(Archive&)`. Those bytes suit
// one build only, so the Python class that owns the object seals them.
#pragma once

#include <memory>
#include <string>
#include <type_traits>
#include <utility>

#include "arrays.hpp"
#include "pulseox/archive.hpp"

namespace pulseox::bindings {

template <class T, class = void>
inline constexpr bool kHasState = false;
template <class T>
inline constexpr bool
    kHasState<T, std::void_t<decltype(std::declval<T&>().state(std::declval<Archive&>()))>> = true;

// A constructor that keeps its arguments, for a pickle to call it with again.
template <class T, class... Arguments>
auto made_by(T (*make)(Arguments...)) {
  return py::init([make](Arguments... arguments) {
    auto shared = std::make_unique<Shared<T>>(make(arguments...));
    shared->arguments = py::make_tuple(arguments...);
    return shared;
  });
}

// Binds a class whose constructors come from made_by().
template <class T>
py::class_<Shared<T>> stateful(py::module_& m, const char* name) {
  py::class_<Shared<T>> bound(m, name);
  bound.def("__deepcopy__", [](Shared<T>& self, py::handle /*memo*/) {
    auto twin = std::make_unique<Shared<T>>(self.use(0, [](const T& object) { return object; }));
    twin->arguments = self.arguments;
    return twin;
  });
  if constexpr (kHasState<T>) {
    bound.def("__reduce__", [](Shared<T>& self) {
      Archive archive;
      self.use(0, [&](T& object) { object.state(archive); });
      return py::make_tuple(py::type::of<Shared<T>>(), self.arguments, py::bytes(archive.bytes()));
    });
    bound.def("load", [](Shared<T>& self, const py::bytes& saved) {
      Archive archive(saved);
      self.use(0, [&](T& object) { object.state(archive); });
    });
    // Bound under this name, it would count as a constructor, and be skipped for a made object.
    bound.attr("__setstate__") = bound.attr("load");
  } else {
    // Left to itself, pickle's protocol 0 would abort the interpreter.
    bound.def("__reduce__", [name](py::handle /*self*/) {
      throw py::type_error(std::string("a ") + name + " cannot be pickled; copy.copy works");
    });
  }
  return bound;
}

}  // namespace pulseox::bindings
