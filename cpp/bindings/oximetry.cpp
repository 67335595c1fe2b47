#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "arrays.hpp"
#include "columns.hpp"
#include "pulseox/oximetry/beat_points.hpp"
#include "pulseox/oximetry/oximeter.hpp"
#include "results.hpp"

namespace pulseox::bindings {
namespace {

struct AccelArgument {
  AccelArgument(py::handle value, bool one_sample) {
    if (value.is_none()) return;
    py::array array = real_array(value, "accel");
    if (one_sample && array.ndim() == 1 && array.size() == 3) array = array.reshape({1, 3});
    if (array.ndim() != 2 || array.shape(1) != 3) {
      throw py::value_error("accel must have the shape (n, 3), not " + shape_of(array));
    }
    const Samples x = view(array, 0);
    axes = {x, x.moved(array.strides(1)), x.moved(2 * array.strides(1))};
    keep = std::move(array);
  }

  py::object keep;
  Acceleration axes;
};

// A one-dimensional array, or one number.
class Channel {
 public:
  Channel(py::handle value, const char* name) {
    if (PyFloat_CheckExact(value.ptr()) || PyLong_CheckExact(value.ptr())) {
      number_ = PyFloat_AsDouble(value.ptr());
      if (PyErr_Occurred() == nullptr) return;
      PyErr_Clear();  // too large; real_array() has the words for it
    }
    py::array array = real_array(value, name);
    if (array.ndim() > 1) {
      throw py::value_error(std::string(name) +
                            " must be a number or one-dimensional, but its shape is " +
                            shape_of(array));
    }
    if (array.ndim() == 0) {
      number_ = py::float_(array);
    } else {
      samples_ = view(array, 0);
      keep_ = std::move(array);
    }
  }

  // A number stands for `repeats` samples.
  Samples samples(std::size_t repeats = 1) const {
    return keep_ ? samples_ : Samples(&number_, repeats, 0);
  }

 private:
  py::object keep_;
  Samples samples_;
  double number_ = 0;
};

// The arguments of one push.
struct Push {
  std::optional<Samples> red;  // none for a lone pleth
  Samples ir;
  Acceleration accel;
  Times time;
  GreenLight green;

  Vitals into(Oximeter& oximeter) const {
    return red ? oximeter.push(*red, ir, accel, time, green) : oximeter.push_pleth(ir, accel, time);
  }

  // The engine must see unequal lengths whole, and all the times, to refuse them in one piece.
  bool can_be_cut() const {
    const std::size_t n = ir.size();
    return !time && (!red || red->size() == n) && (!accel || accel->front().size() == n) &&
           (!green || green->size() == n);
  }

  Push part(std::size_t first, std::size_t count) const {
    Push cut = *this;
    cut.ir = ir.part(first, count);
    if (cut.red) cut.red = cut.red->part(first, count);
    if (cut.green) cut.green = cut.green->part(first, count);
    if (cut.accel) {
      for (Samples& axis : *cut.accel) axis = axis.part(first, count);
    }
    return cut;
  }
};

// The engine under pulseox.Oximeter. A push gives Vitals where Python has nothing to add, and
// otherwise a tuple: the columns, and the waveform's fields or None.
class Stream {
 public:
  Stream(double fs, const Options& options, const py::object& empty, const py::object& reading_type,
         const py::object& status_type, const py::tuple& fields)
      : engine_(Oximeter(fs, options)),
        maker_(empty, reading_type, status_type, fields),
        waveform_(options.waveform),
        own_accel_rate_(options.accel_fs > 0) {}

  py::object push(py::handle red, py::handle ir, py::handle accel, py::handle time,
                  py::handle green) {
    const Channel r(red, "red"), i(ir, "ir");
    if (green.is_none()) return run(r.samples(), i.samples(), accel, time, {});
    return run(r.samples(), i.samples(), accel, time, Channel(green, "green").samples());
  }

  py::object push_pleth(py::handle pleth, py::handle accel, py::handle time) {
    return run(std::nullopt, Channel(pleth, "pleth").samples(), accel, time, {});
  }

  py::object advance(double now) {
    // A silence may stand for hours of samples, so other threads go on meanwhile.
    return result(engine_.use(kPart, [now](Oximeter& oximeter) { return oximeter.advance(now); }));
  }

  std::uint64_t dropped() {
    return engine_.use(0, [](const Oximeter& oximeter) { return oximeter.dropped(); });
  }

  py::object latest() {
    const auto reading = engine_.use(0, [](const Oximeter& oximeter) { return oximeter.latest(); });
    return reading ? maker_.reading(*reading) : py::none();
  }

  py::bytes save() {
    Archive archive;
    engine_.use(0, [&](Oximeter& oximeter) { oximeter.state(archive); });
    return {archive.bytes()};
  }

  void load(const py::bytes& saved) {
    Archive archive(saved);
    engine_.use(0, [&](Oximeter& oximeter) { oximeter.state(archive); });
  }

 private:
  static constexpr std::size_t kPart = std::size_t{1} << 17;  // samples
  static constexpr std::size_t kFewReadings = 8;  // beyond this, arrays are the cheaper form

  py::object run(const std::optional<Samples>& red, const Samples& ir, py::handle accel,
                 py::handle time, const GreenLight& green) {
    const AccelArgument a(accel, ir.size() == 1 || own_accel_rate_);
    Push push{red, ir, a.axes, std::nullopt, green};
    std::optional<Channel> stamps;
    if (!time.is_none()) push.time = stamps.emplace(time, "time").samples(ir.size());
    if (ir.size() > kPart && !waveform_ && !own_accel_rate_ && push.can_be_cut())
      return run_in_parts(push);
    return result(engine_.use(ir.size(), [&](Oximeter& oximeter) { return push.into(oximeter); }));
  }

  py::object result(Vitals rows) {
    const auto swapped = [](const Reading& row) { return (row.status & kMaybeSwapped) != 0; };
    if (waveform_ || rows.readings.size() > kFewReadings ||
        std::any_of(rows.readings.begin(), rows.readings.end(), swapped)) {
      return py::make_tuple(Columns(rows).release(), fields_of(std::move(rows.waveform)));
    }
    if (rows.readings.empty() && rows.beats.empty()) return maker_.empty();
    return maker_.vitals(std::move(rows));
  }

  py::object run_in_parts(const Push& push) {
    const std::size_t n = push.ir.size();
    Columns columns;
    engine_.use(n, [&](Oximeter& oximeter) {
      for (std::size_t at = 0; at < n; at += kPart) {
        if (at == kPart) columns.reserve(n / kPart + 2);
        columns.add(push.part(at, std::min(kPart, n - at)).into(oximeter));
      }
    });
    return py::make_tuple(columns.release(), py::none());
  }

  py::object fields_of(Waveform&& waveform) const {
    if (!waveform_) return py::none();
    return py::make_tuple(to_array(std::move(waveform.red)), to_array(std::move(waveform.ir)),
                          waveform.delay);
  }

  Shared<Oximeter> engine_;
  ResultMaker maker_;
  bool waveform_;
  bool own_accel_rate_;
};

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

py::dict points_of_beats(py::handle pleth, double fs, const Doubles& times,
                         const Doubles& intervals) {
  const Signal signal(pleth, "pleth");
  check(fs, {});
  require(times.size() == intervals.size(), "each beat needs a time and an interval");
  std::vector<Beat> beats;
  beats.reserve(static_cast<std::size_t>(times.size()));
  for (py::ssize_t i = 0; i < times.size(); ++i)
    beats.push_back({times.data()[i], intervals.data()[i]});
  std::vector<BeatPoints> rows;
  {
    const py::gil_scoped_release released;
    rows = beat_points(signal.samples, fs, beats);
  }
  py::dict columns;
  for (const auto& [name, member] : {std::pair("onset", &BeatPoints::onset),
                                     {"upstroke", &BeatPoints::upstroke},
                                     {"peak", &BeatPoints::peak},
                                     {"notch", &BeatPoints::notch},
                                     {"diastolic_peak", &BeatPoints::diastolic_peak},
                                     {"height", &BeatPoints::height},
                                     {"width", &BeatPoints::width},
                                     {"area", &BeatPoints::area}}) {
    columns[name] = Columns::gather(rows, member);
  }
  return columns;
}

template <class Enum>
Enum choice(int index, Enum last) {
  require(index >= 0 && index <= static_cast<int>(last), "there is no choice number ", index);
  return static_cast<Enum>(index);
}

// Python names a choice by its place in the enum.
template <class Enum>
void def_choice(py::class_<Options>& options, const char* name, Enum Options::* member, Enum last) {
  options.def_property(
      name, [member](const Options& self) { return static_cast<int>(self.*member); },
      [member, last](Options& self, int index) { self.*member = choice(index, last); });
}

void register_options(py::module_& m) {
  py::class_<Options> options(m, "Options");
  options.def(py::init<>())
      .def_readwrite("curve", &Options::curve)
      .def_readwrite("interval", &Options::interval)
      .def_readwrite("hold", &Options::hold)
      .def_readwrite("averaging", &Options::averaging)
      .def_readwrite("accel_fs", &Options::accel_fs)
      .def_readwrite("window", &Options::window)
      .def_readwrite("order", &Options::order)
      .def_readwrite("waveform", &Options::waveform)
      .def_property(
          "band", [](const Options& self) { return std::pair(self.band_low, self.band_high); },
          [](Options& self, std::pair<double, double> band) {
            self.band_low = band.first;
            self.band_high = band.second;
          });
  def_choice(options, "method", &Options::method, Method::kSpectral);
  def_choice(options, "transform", &Options::transform, dsp::Transform::kFft);
  def_choice(options, "smoothing", &Options::smoothing, Smoothing::kNone);
  options.def_readwrite("smoothing_width", &Options::smoothing_width);
  options.def("smoothing_samples", &Options::smoothing_samples);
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
  register_options(m);
  py::class_<Stream>(m, "Oximeter")
      .def(py::init<double, const Options&, const py::object&, const py::object&, const py::object&,
                    const py::tuple&>())
      .def("push", &Stream::push)
      .def("push_pleth", &Stream::push_pleth)
      .def("advance", &Stream::advance)
      .def("dropped", &Stream::dropped)
      .def("latest", &Stream::latest)
      .def("save", &Stream::save)
      .def("load", &Stream::load);
  m.def("unpack", &ResultMaker::unpack);
  m.def("analyze_zero_phase", [](py::handle red, py::handle ir, double fs, const Options& options) {
    return whole(red, ir, [&](const Samples& r, const Samples& i) {
      return analyze_zero_phase(r, i, fs, options);
    });
  });
  m.def("beat_points", points_of_beats);
  m.def("spot_check_pleth", [](py::handle pleth, double fs) {
    return whole(pleth, pleth, [&](const Samples& /*red*/, const Samples& samples) {
      Vitals vitals;
      vitals.readings.push_back(spot_check_pleth(samples, fs));
      return vitals;
    });
  });
  m.def("spot_check", [](py::handle red, py::handle ir, double fs, const Curve& curve) {
    return whole(red, ir, [&](const Samples& r, const Samples& i) {
      Vitals vitals;
      vitals.readings.push_back(spot_check(r, i, fs, curve));
      return vitals;
    });
  });
}

}  // namespace pulseox::bindings
