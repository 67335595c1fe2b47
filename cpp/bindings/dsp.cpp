#include <algorithm>
#include <complex>
#include <functional>
#include <variant>
#include <vector>

#include "arrays.hpp"
#include "pulseox/dsp/butterworth.hpp"
#include "pulseox/dsp/cascade.hpp"
#include "pulseox/dsp/fft.hpp"
#include "pulseox/dsp/goertzel.hpp"
#include "pulseox/dsp/median.hpp"
#include "pulseox/dsp/peak.hpp"
#include "pulseox/dsp/resampler.hpp"
#include "pulseox/dsp/sliding.hpp"
#include "stateful.hpp"

namespace pulseox::bindings {
namespace {

using Complex = std::complex<double>;
using Complexes = py::array_t<Complex, kPlain | py::array::forcecast>;
using Rows = std::vector<std::array<double, 5>>;

struct Sliding {
  void state(Archive& archive) {
    std::visit([&](auto& chosen) { chosen.state(archive); }, statistic);
  }

  std::variant<dsp::SlidingRms, dsp::SlidingMean, dsp::SlidingMedian, dsp::SlidingMin,
               dsp::SlidingMax>
      statistic;
};

Rows rows_of(const dsp::Sections& sections) {
  Rows rows;
  for (const dsp::Biquad& s : sections) rows.push_back({s.b0, s.b1, s.b2, s.a1, s.a2});
  return rows;
}

dsp::Sections sections_of(const Rows& rows) {
  dsp::Sections sections;
  for (const auto& r : rows) sections.push_back({r[0], r[1], r[2], r[3], r[4]});
  return sections;
}

// Calls work(block, offset, size) on float64 blocks that cover the samples.
template <class Work>
void in_blocks(const Samples& samples, Work work) {
  constexpr std::size_t kBlock = 1024;
  double scratch[kBlock];
  for (std::size_t at = 0; at < samples.size(); at += kBlock) {
    const std::size_t size = std::min(kBlock, samples.size() - at);
    work(samples.read(at, size, scratch), at, size);
  }
}

// Every run along an array's last axis.
std::vector<Samples> runs_of(const py::array& array) {
  require(array.ndim() > 0, "x must be an array of samples, not one number");
  if (array.size() == 0) return {};
  const py::ssize_t last = array.ndim() - 1;
  std::vector<Samples> views{view(array, last)};
  for (py::ssize_t axis = last; axis-- > 0;) {
    const std::size_t inner = views.size();
    for (py::ssize_t i = 1; i < array.shape(axis); ++i) {
      for (std::size_t k = 0; k < inner; ++k) {
        views.push_back(views[k].moved(i * array.strides(axis)));
      }
    }
  }
  return views;
}

// Those, and an output of the same shape.
struct Channels {
  explicit Channels(py::handle value)
      : array(real_array(value, "x")),
        views(runs_of(array)),
        output(std::vector<py::ssize_t>(array.shape(), array.shape() + array.ndim())) {}

  py::array array;
  std::vector<Samples> views;
  Doubles output;
};

// Room for so many bins in place of each run.
Complexes spectra_for(const py::array& array, std::size_t bins) {
  require(array.ndim() > 0, "x must be an array of samples, not one number");
  std::vector<py::ssize_t> shape(array.shape(), array.shape() + array.ndim());
  shape.back() = static_cast<py::ssize_t>(bins);
  return Complexes(shape);
}

Doubles filter(Shared<dsp::Cascade>& self, py::handle x) {
  Channels channels(x);
  if (channels.views.empty()) return channels.output;
  double* y = channels.output.mutable_data();
  self.use(static_cast<std::size_t>(channels.array.size()), [&](dsp::Cascade& cascade) {
    require(channels.views.size() == cascade.channels(), "x has ", channels.views.size(),
            " channels and the cascade ", cascade.channels(), "; time runs along the last axis");
    cascade.process(channels.views.data(), y);
  });
  return channels.output;
}

Doubles filter_zero_phase(const Rows& rows, py::handle x) {
  Channels channels(x);
  double* y = channels.output.mutable_data();
  {
    const py::gil_scoped_release released;
    for (const Samples& row : channels.views) {
      dsp::filter_zero_phase(sections_of(rows), row.read(0, row.size(), y), y, row.size());
      y += row.size();
    }
  }
  return channels.output;
}

void register_filters(py::module_& m) {
  m.def("lowpass", [](int n, double f, double fs) { return rows_of(dsp::lowpass(n, f, fs)); });
  m.def("highpass", [](int n, double f, double fs) { return rows_of(dsp::highpass(n, f, fs)); });
  m.def("bandpass", [](int n, double low, double high, double fs) {
    return rows_of(dsp::bandpass(n, low, high, fs));
  });
  m.def("bandstop", [](int n, double low, double high, double fs) {
    return rows_of(dsp::bandstop(n, low, high, fs));
  });
  m.def("filter_zero_phase", filter_zero_phase);
  stateful<dsp::Cascade>(m, "Cascade")
      .def(made_by(+[](const Rows& rows, std::size_t channels) {
        return dsp::Cascade(sections_of(rows), channels);
      }))
      .def("process", filter)
      .def("reset", [](Shared<dsp::Cascade>& self, const std::vector<double>& levels) {
        self.use(0, [&](dsp::Cascade& cascade) {
          require(levels.size() == cascade.channels(), "give one level, or one for each of the ",
                  cascade.channels(), " channels, not ", levels.size());
          for (std::size_t c = 0; c < levels.size(); ++c) cascade.reset(levels[c], c);
        });
      });
}

Sliding make_sliding(const std::string& statistic, std::size_t window) {
  if (statistic == "rms") return {dsp::SlidingRms(window)};
  if (statistic == "mean") return {dsp::SlidingMean(window)};
  if (statistic == "median") return {dsp::SlidingMedian(window)};
  if (statistic == "min") return {dsp::SlidingMin(window)};
  require(statistic == "max", "statistic must be rms, mean, median, min or max, not '", statistic,
          "'");
  return {dsp::SlidingMax(window)};
}

void register_sliding(py::module_& m) {
  stateful<Sliding>(m, "Sliding")
      .def(made_by(make_sliding))
      .def("process", [](Shared<Sliding>& self, py::handle x) {
        const Signal signal(x, "x");
        Doubles output(signal.array.size());
        double* y = output.mutable_data();
        self.use(signal.samples.size(), [&](Sliding& any) {
          const auto slide = [&](const double* block, std::size_t at, std::size_t n) {
            std::visit([&](auto& sliding) { sliding.process(block, y + at, n); }, any.statistic);
          };
          // Whole windows are quicker, so samples that need no converting stay in one piece.
          const std::size_t size = signal.samples.size();
          if (size > 0 && signal.samples.read(0, 1, y) != y) {
            slide(signal.samples.read(0, size, y), 0, size);
          } else {
            in_blocks(signal.samples, slide);
          }
        });
        return output;
      });
}

void register_spectra(py::module_& m) {
  m.def("rfft", [](const Doubles& x) {
    require(x.ndim() > 0 && x.size() > 0, "an FFT needs at least one sample");
    const std::size_t n = length(x, x.ndim() - 1);
    Complexes spectra = spectra_for(x, n / 2 + 1);
    Complex* bins = spectra.mutable_data();
    const std::size_t rows = static_cast<std::size_t>(x.size()) / n;
    {
      const py::gil_scoped_release released;
      dsp::rfft(x.data(), n, bins, rows);
    }
    return spectra;
  });
  m.def("irfft", [](const Complexes& spectrum, py::ssize_t n) {
    require(n > 0 && n / 2 + 1 == spectrum.size(), n, " samples need ", n / 2 + 1, " bins, not ",
            spectrum.size());
    Doubles x(n);
    double* samples = x.mutable_data();
    {
      const py::gil_scoped_release released;
      dsp::irfft(spectrum.data(), static_cast<std::size_t>(n), samples);
    }
    return x;
  });
  m.def("peak_frequency", [](const Doubles& x, double fs, double low, double high, bool fft) {
    const auto n = static_cast<std::size_t>(x.size());
    const py::gil_scoped_release released;
    const auto transform = fft ? dsp::Transform::kFft : dsp::Transform::kGoertzel;
    return dsp::PeakFinder(n, fs, low, high, transform).find(x.data());
  });
  stateful<dsp::GoertzelBank>(m, "Goertzel")
      .def(made_by(+[](const std::vector<double>& frequencies, double fs) {
        return dsp::GoertzelBank(frequencies, fs);
      }))
      .def("transform_each",
           [](Shared<dsp::GoertzelBank>& self, py::handle x) {
             const py::array array = real_array(x, "x");
             const std::vector<Samples> rows = runs_of(array);
             const std::size_t bins =
                 self.use(0, [](dsp::GoertzelBank& bank) { return bank.size(); });
             Complexes spectra = spectra_for(array, bins);
             Complex* values = spectra.mutable_data();
             if (rows.empty()) std::fill_n(values, spectra.size(), 0);
             self.use(static_cast<std::size_t>(array.size()),
                      [&](dsp::GoertzelBank& bank) { bank.transform_each(rows, values); });
             return spectra;
           })
      .def("process", [](Shared<dsp::GoertzelBank>& self, py::handle x) {
        const Signal signal(x, "x");
        const auto values = self.use(signal.samples.size(), [&](dsp::GoertzelBank& bank) {
          in_blocks(signal.samples, [&](const double* block, std::size_t, std::size_t n) {
            bank.process(block, n);
          });
          std::vector<Complex> bins(bank.size());
          for (std::size_t k = 0; k < bins.size(); ++k) bins[k] = bank.value(k);
          return bins;
        });
        return Complexes(static_cast<py::ssize_t>(values.size()), values.data());
      });
}

py::array resample(Shared<dsp::Resampler>& self, py::handle x, bool last) {
  constexpr std::size_t kMaxOutput = std::size_t{1} << 30;
  const Signal signal(x, "x");
  std::vector<double> y;
  self.use(signal.samples.size(), [&](dsp::Resampler& resampler) {
    const std::size_t count = resampler.outputs_for(signal.samples.size(), last);
    require(count <= kMaxOutput, "that would make ", count, " samples at once; the limit is ",
            kMaxOutput, ", so use a Resampler on smaller chunks");
    y.resize(count);
    double* next = y.data();
    in_blocks(signal.samples, [&](const double* block, std::size_t, std::size_t n) {
      next += resampler.process(block, n, next);
    });
    if (last) resampler.finish(next);
  });
  return to_array(std::move(y));
}

}  // namespace

void register_dsp(py::module_&& m) {
  m.def("simd_active", simd::active);
  m.def("simd_available", simd::available);
  m.def("simd_select", simd::select);
  register_filters(m);
  register_sliding(m);
  register_spectra(m);
  stateful<dsp::Resampler>(m, "Resampler")
      .def(made_by(+[](std::size_t up, std::size_t down) { return dsp::Resampler(up, down); }))
      .def("process", resample);
}

}  // namespace pulseox::bindings
