#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "../src/text/delimited.hpp"
#include "../src/text/fields.hpp"
#include "../src/text/labelled.hpp"
#include "../src/text/names.hpp"
#include "arrays.hpp"

namespace pulseox::bindings {
namespace {

using Integers = py::array_t<std::int64_t>;

py::list split(const py::bytes& bytes, char delimiter, bool complete, std::size_t most_rows) {
  py::list rows;
  for (const text::Row& row : text::split({bytes, delimiter, complete}, most_rows)) {
    py::list cells;
    for (const std::string_view cell : row.cells) cells.append(py::bytes(cell.data(), cell.size()));
    rows.append(py::make_tuple(row.start, row.line, cells));
  }
  return rows;
}

py::tuple scan(const py::bytes& bytes, char delimiter, bool complete,
               const std::tuple<std::size_t, std::size_t, std::size_t>& shape,
               const std::vector<std::pair<std::size_t, char>>& wanted) {
  const text::Text input{bytes, delimiter, complete};
  require(wanted.size() <= 16, "at most 16 columns can be scanned at once, not ", wanted.size());
  const auto room = static_cast<py::ssize_t>(text::count_lines(input.bytes));
  py::list arrays;
  std::vector<text::Column> columns;
  for (const auto& [index, spelling] : wanted) {
    require(columns.empty() || columns.back().index < index, "the columns must rise");
    if (spelling == 't') {
      Integers spans({room, py::ssize_t{2}});
      columns.push_back({index, spelling, nullptr, spans.mutable_data()});
      arrays.append(spans);
    } else {
      Doubles numbers(room);
      columns.push_back({index, spelling, numbers.mutable_data(), nullptr});
      arrays.append(numbers);
    }
  }
  Integers lines(room);
  std::int64_t* const line_data = lines.mutable_data();
  text::Scan result;
  {
    const py::gil_scoped_release released;
    const auto [fewest, most, longest] = shape;
    result = text::scan(input, {fewest, most, longest}, columns, line_data);
  }
  py::list odd;
  for (const text::OddRow& row : result.odd)
    odd.append(py::make_tuple(row.row, row.start, row.end));
  return py::make_tuple(result.rows, result.bytes, result.lines, lines, arrays, odd);
}

py::bytes to_bytes(std::string_view text) { return text.empty() ? py::bytes() : py::bytes(text); }

py::tuple parse_line(std::string text) {
  text::remove_escapes(text);
  text::Line line;
  line.parse(text);
  py::list fields;
  for (const text::Field& field : line.fields) {
    fields.append(py::make_tuple(to_bytes(field.label), field.value, to_bytes(field.unit)));
  }
  return py::make_tuple(to_bytes(line.stamp), to_bytes(line.body), fields, line.words.size());
}

py::tuple rows_of_log(const py::bytes& bytes, bool complete, bool stamped,
                      std::vector<std::string> labels) {
  require(!labels.empty(), "a log needs at least one column");
  const std::string_view log = bytes;
  text::Rows rows;
  {
    const py::gil_scoped_release released;
    rows = text::rows_of_log(log, complete, {stamped, std::move(labels)});
  }
  return py::make_tuple(py::bytes(rows.text), rows.used);
}

py::list colours_in(std::string_view name) {
  const text::Colours found = text::colours_in(name);
  py::list colours;
  if (found.red) colours.append("red");
  if (found.ir) colours.append("ir");
  return colours;
}

}  // namespace

void register_text(py::module_&& m) {
  m.def("split", split);
  m.def("scan", scan);
  m.def("parse_line", parse_line);
  m.def("rows_of_log", rows_of_log);
  m.def("colours_in", colours_in);
  m.def("is_derived", text::is_derived);
  m.def("is_waveform", text::is_waveform);
}

}  // namespace pulseox::bindings
