#include "arrays.hpp"

namespace pulseox::bindings {

void register_devices(py::module_ /*m*/) {}

}  // namespace pulseox::bindings
