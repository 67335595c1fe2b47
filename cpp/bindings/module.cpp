#include <pybind11/pybind11.h>

namespace pulseox::bindings {

void register_dsp(pybind11::module_&& m);
void register_oximetry(pybind11::module_&& m);
void register_fixed(pybind11::module_&& m);
void register_devices(pybind11::module_&& m);
void register_text(pybind11::module_&& m);
void register_timing(pybind11::module_&& m);

}  // namespace pulseox::bindings

// Each object guards its own state: see Shared in arrays.hpp. `.ci/run threads` checks that.
PYBIND11_MODULE(_core, m, pybind11::mod_gil_not_used()) {
  using namespace pulseox::bindings;
  register_dsp(m.def_submodule("dsp"));
  register_oximetry(m.def_submodule("oximetry"));
  register_fixed(m.def_submodule("fixed"));
  register_devices(m.def_submodule("devices"));
  register_text(m.def_submodule("text"));
  register_timing(m.def_submodule("timing"));
}
