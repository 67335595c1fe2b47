#include <memory>
#include <vector>

#include "arrays.hpp"
#include "pulseox/oximetry/oximeter.hpp"

namespace pulseox::bindings {
namespace {

template <class T, class Row>
py::array_t<T> column(const std::vector<Row>& rows, T Row::* member) {
  py::array_t<T> values(static_cast<py::ssize_t>(rows.size()));
  T* next = values.mutable_data();
  for (const Row& row : rows) *next++ = row.*member;
  return values;
}

// The arrays in the order of pulseox.Vitals' fields, or None if there is nothing new.
py::object columns(const Vitals& vitals) {
  const auto& r = vitals.readings;
  const auto& b = vitals.beats;
  if (r.empty() && b.empty()) return py::none();
  return py::make_tuple(
      column(r, &Reading::time), column(r, &Reading::spo2), column(r, &Reading::ratio),
      column(r, &Reading::pulse_rate), column(r, &Reading::respiration_rate),
      column(r, &Reading::perfusion_index), column(r, &Reading::quality), column(r, &Reading::age),
      column(r, &Reading::status), column(b, &Beat::time), column(b, &Beat::interval),
      column(b, &Beat::match), Doubles(b.empty() ? 0 : kShapePoints, vitals.beat_shape.data()));
}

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

py::object push(Shared<Oximeter>& self, py::handle red, py::handle ir, py::handle accel) {
  const Signal r(red, "red"), i(ir, "ir");
  const AccelArgument a(accel);
  return columns(self.use(i.samples.size(), [&](Oximeter& oximeter) {
    return oximeter.push(r.samples, i.samples, a.axes);
  }));
}

py::object push_pleth(Shared<Oximeter>& self, py::handle pleth, py::handle accel) {
  const Signal p(pleth, "pleth");
  const AccelArgument a(accel);
  return columns(self.use(p.samples.size(), [&](Oximeter& oximeter) {
    return oximeter.push_pleth(p.samples, a.axes);
  }));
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
  return columns(vitals);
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
