#include <pybind11/functional.h>

#include <vector>

#include "../src/timing/gaps.hpp"
#include "../src/timing/repeats.hpp"
#include "arrays.hpp"

namespace pulseox::bindings {
namespace {

py::object fit_stamps(const Doubles& given, bool exact, bool in_bursts) {
  const std::vector<double> stamps(given.data(), given.data() + given.size());
  // Beyond this, steps and their sums could overflow.
  const auto usable = [](double stamp) { return std::abs(stamp) < 1e100; };
  require(std::all_of(stamps.begin(), stamps.end(), usable), "the stamps must be finite");
  auto stamping = in_bursts ? timing::Stamping::kInBursts : timing::Stamping::kOnArrival;
  if (exact) stamping = timing::Stamping::kExact;
  std::optional<timing::Fit> fit;
  {
    const py::gil_scoped_release released;
    fit = timing::fit(stamps, stamping);
  }
  if (!fit) return py::none();
  std::vector<std::int64_t> rows;
  std::vector<std::int64_t> missing;
  for (const timing::Gap& gap : fit->gaps) {
    rows.push_back(static_cast<std::int64_t>(gap.row));
    missing.push_back(gap.missing);
  }
  return py::make_tuple(fit->period, to_array(std::move(rows)), to_array(std::move(missing)),
                        fit->scatter, fit->packet);
}

// One file's reader owns the object, so no lock is needed.
std::vector<std::size_t> find_repeats(timing::Repeats& self, const Doubles& rows,
                                      const timing::Repeats::Wraps& wraps) {
  require(rows.ndim() == 2 && length(rows, 1) == self.width() && self.width() > 0,
          "each row must be a stamp and its values, but their shape is ", shape_of(rows));
  const py::gil_scoped_release released;
  return self.find(rows.data(), length(rows, 0), wraps);
}

}  // namespace

void register_timing(py::module_&& m) {
  m.def("fit", fit_stamps, py::arg("stamps"), py::arg("exact"), py::arg("in_bursts"));
  py::class_<timing::Repeats>(m, "Repeats").def(py::init<std::size_t>()).def("find", find_repeats);
}

}  // namespace pulseox::bindings
