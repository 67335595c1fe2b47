#include <algorithm>
#include <memory>
#include <vector>

#include "arrays.hpp"
#include "columns.hpp"
#include "pulseox/oximetry/oximeter.hpp"

namespace pulseox::bindings {
namespace {

struct AccelArgument {
  explicit AccelArgument(py::handle value) {
    if (value.is_none()) return;
    const py::array array = real_array(value, "accel");
    if (array.ndim() != 2 || array.shape(1) != 3) {
      throw py::value_error("accel must have the shape (n, 3), not " + shape_of(array));
    }
    const Samples x = view(array, 0);
    axes = {x, x.moved(array.strides(1)), x.moved(2 * array.strides(1))};
    keep = array;
  }

  py::object keep;
  Acceleration axes;
};

// `red` is null for a lone pleth.
py::object push_in_parts(Shared<Oximeter>& self, const Samples* red, const Samples& ir,
                         py::handle accel) {
  constexpr std::size_t kPart = std::size_t{1} << 17;
  const AccelArgument a(accel);
  const std::size_t n = ir.size();
  Columns columns;
  self.use(n, [&](Oximeter& oximeter) {
    // Unequal lengths go in whole, for the engine to refuse.
    const bool equal = (!red || red->size() == n) && (!a.axes || a.axes->front().size() == n);
    for (std::size_t at = 0; at == 0 || at < n; at += kPart) {
      const auto part = [&](const Samples& x) {
        return equal ? x.part(at, std::min(kPart, n - at)) : x;
      };
      Acceleration axes = a.axes;
      if (axes) std::transform(axes->begin(), axes->end(), axes->begin(), part);
      if (at == kPart) columns.reserve(n / kPart + 2);
      const Vitals vitals =
          red ? oximeter.push(part(*red), part(ir), axes) : oximeter.push_pleth(part(ir), axes);
      if (!vitals.readings.empty() || !vitals.beats.empty()) columns.add(vitals);
    }
  });
  return columns.release();
}

py::object push(Shared<Oximeter>& self, py::handle red, py::handle ir, py::handle accel) {
  const Signal r(red, "red"), i(ir, "ir");
  return push_in_parts(self, &r.samples, i.samples, accel);
}

py::object push_pleth(Shared<Oximeter>& self, py::handle pleth, py::handle accel) {
  return push_in_parts(self, nullptr, Signal(pleth, "pleth").samples, accel);
}

// Runs analyze(red, ir) on a whole recording, without the GIL.
template <class Analyze>
py::object whole(py::handle red, py::handle ir, Analyze analyze) {
  const Signal r(red, "red"), i(ir, "ir");
  Vitals vitals;
  {
    const py::gil_scoped_release released;
    vitals = analyze(r.samples, i.samples);
  }
  return Columns(vitals).release();
}

template <class Enum>
Enum choice(int index, Enum last) {
  require(index >= 0 && index <= static_cast<int>(last), "there is no choice number ", index);
  return static_cast<Enum>(index);
}

Options make_options(int method, const Curve& curve, double interval, double hold, double window,
                     double low, double high, int order, int transform, int smoothing) {
  return {choice(method, Method::kSpectral),
          curve,
          interval,
          hold,
          window,
          low,
          high,
          order,
          choice(transform, dsp::Transform::kFft),
          choice(smoothing, Smoothing::kMedian)};
}

}  // namespace

void register_oximetry(py::module_&& m) {
  py::class_<Curve>(m, "Curve")
      .def(py::init([](int kind, const std::vector<double>& parameters, double low, double high) {
        return Curve(choice(kind, Curve::Kind::kSteps), parameters, low, high);
      }))
      .def("__call__", [](const Curve& curve, const Doubles& ratio) {
        Doubles spo2(std::vector<py::ssize_t>(ratio.shape(), ratio.shape() + ratio.ndim()));
        double* out = spo2.mutable_data();
        for (py::ssize_t i = 0, n = ratio.size(); i < n; ++i) out[i] = curve(ratio.data()[i]);
        return spo2;
      });
  py::class_<Options>(m, "Options").def(py::init(&make_options));
  py::class_<Shared<Oximeter>>(m, "Oximeter")
      .def(py::init([](double fs, const Options& options) {
        return std::make_unique<Shared<Oximeter>>(Oximeter(fs, options));
      }))
      .def("push", push)
      .def("push_pleth", push_pleth)
      .def("save",
           [](Shared<Oximeter>& self) {
             Archive archive;
             self.use(0, [&](Oximeter& oximeter) { oximeter.state(archive); });
             return py::bytes(archive.bytes());
           })
      .def("load", [](Shared<Oximeter>& self, const py::bytes& saved) {
        Archive archive(saved);
        self.use(0, [&](Oximeter& oximeter) { oximeter.state(archive); });
      });
  m.def("analyze_zero_phase", [](py::handle red, py::handle ir, double fs, const Options& options) {
    return whole(red, ir, [&](const Samples& r, const Samples& i) {
      return analyze_zero_phase(r, i, fs, options);
    });
  });
  m.def("spot_check", [](py::handle red, py::handle ir, double fs, const Curve& curve) {
    return whole(red, ir, [&](const Samples& r, const Samples& i) {
      return Vitals{{spot_check(r, i, fs, curve)}, {}, {}};
    });
  });
}

}  // namespace pulseox::bindings
