#include <algorithm>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "arrays.hpp"
#include "pulseox/devices/demultiplexer.hpp"
#include "pulseox/devices/framer.hpp"
#include "pulseox/devices/lines.hpp"
#include "pulseox/devices/teaching.hpp"
#include "stateful.hpp"

namespace pulseox::bindings {
namespace {

using devices::Demultiplexer;
using devices::Framer;
using devices::LineReader;
using devices::PacketReader;
using devices::Restorer;

template <class T>
py::array_t<T> flat(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

devices::ByteSet byte_set(const py::bytes& members) {
  devices::ByteSet set;
  for (const char member : std::string_view(members)) set.set(static_cast<std::uint8_t>(member));
  return set;
}

// For each shape, the values that each byte may have, and whether the last is a checksum.
using Shapes = std::vector<std::pair<std::vector<py::bytes>, bool>>;

Framer framer(const Shapes& given, std::size_t run, const py::bytes& filler, std::size_t word) {
  std::vector<devices::FrameShape> shapes;
  for (const auto& [pattern, summed] : given) {
    std::vector<devices::ByteSet> sets(pattern.size());
    std::transform(pattern.begin(), pattern.end(), sets.begin(), byte_set);
    shapes.push_back({std::move(sets), summed});
  }
  return Framer(std::move(shapes), run, byte_set(filler), word);
}

template <class Reader>
auto feed(Shared<Reader>& self, const py::bytes& bytes) {
  const std::string_view data = bytes;
  return self.use(data.size(), [data](Reader& reader) { return reader.feed(data); });
}

template <class Reader>
py::array_t<double> feed_values(Shared<Reader>& self, const py::bytes& bytes) {
  return flat(feed(self, bytes));
}

template <class Reader>
py::tuple losses(Shared<Reader>& self) {
  const devices::Losses lost = self.use(0, [](Reader& reader) { return reader.losses(); });
  return py::make_tuple(lost.skipped_bytes, lost.lost_samples);
}

py::tuple findings(Shared<LineReader>& self) {
  const auto [channels, guessed, message] = self.use(0, [](LineReader& reader) {
    return std::tuple(reader.channels(), reader.order_guessed(), reader.message());
  });
  return py::make_tuple(channels, guessed, py::bytes(message));
}

py::object light_places(Shared<LineReader>& self) {
  const auto places = self.use(0, [](LineReader& reader) { return reader.places(); });
  if (!places) return py::none();
  return py::make_tuple(places->red, places->ir);
}

py::array_t<double> demultiplex(Shared<Demultiplexer>& self, py::handle codes, bool last) {
  const Doubles x(Signal(codes, "codes").array);
  const double* data = x.data();
  const std::size_t n = length(x, 0);
  return flat(self.use(n, [&](Demultiplexer& split) { return split.process(data, n, last); }));
}

py::array_t<double> restore(Shared<Restorer>& self, const Doubles& difference,
                            const Doubles& level) {
  require(difference.size() == level.size(), "there must be one level for each difference");
  std::vector<double> sum(static_cast<std::size_t>(level.size()));
  const double *d = difference.data(), *x = level.data();
  self.use(sum.size(), [&](Restorer& restorer) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] = restorer.step(d[i], x[i]);
  });
  return flat(sum);
}

}  // namespace

void register_devices(py::module_&& m) {
  stateful<Framer>(m, "Framer")
      .def(made_by(framer))
      .def("feed",
           [](Shared<Framer>& self, const py::bytes& bytes) {
             const devices::Frames frames = feed(self, bytes);
             return py::make_tuple(flat(frames.bytes), flat(frames.lost), flat(frames.shape));
           })
      .def("losses", losses<Framer>);
  stateful<LineReader>(m, "LineReader")
      .def(made_by(+[] { return LineReader(); }))
      .def(made_by(+[](std::size_t red, std::size_t ir) {
        return LineReader(LineReader::Columns{red, ir});
      }))
      .def("feed", feed_values<LineReader>)
      .def("losses", losses<LineReader>)
      .def("places", light_places)
      .def("findings", findings);
  stateful<Demultiplexer>(m, "Demultiplexer")
      .def(made_by(+[] { return Demultiplexer(); }))
      .def("process", demultiplex);
  stateful<PacketReader>(m, "PacketReader")
      .def(made_by(+[](std::array<std::size_t, 4> places, bool big_endian, double top) {
        return PacketReader(places, big_endian, top);
      }))
      .def("feed", feed_values<PacketReader>)
      .def("restart",
           [](Shared<PacketReader>& self) {
             return flat(self.use(0, [](PacketReader& reader) { return reader.restart(); }));
           })
      .def("losses", losses<PacketReader>);
  stateful<Restorer>(m, "Restorer")
      .def(made_by(+[](double fs, double gain, double offset, double top) {
        return Restorer(fs, devices::Differentiator{gain, offset, top});
      }))
      .def("process", restore);
}

}  // namespace pulseox::bindings
