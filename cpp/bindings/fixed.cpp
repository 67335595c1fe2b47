#include "arrays.hpp"

namespace pulseox::bindings {

void register_fixed(py::module_ /*m*/) {}

}  // namespace pulseox::bindings
