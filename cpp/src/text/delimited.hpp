// The hot loop of reading delimited text. It takes the plain rows, and lists the others for the
// caller to judge, so that every rule about untidy files lives in one place, outside C++.
//
// A line ends at LF, at CR, or at any number of CRs and an LF. A cell in double quotes may hold
// delimiters, doubled quotes and line ends; a quote that is not soon closed is an ordinary
// character, so that a stray one cannot swallow rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace pulseox::text {

struct Text {
  std::string_view bytes;
  char delimiter;  // a space stands for any run of spaces and tabs
  bool complete;   // if not, a last row that may go on is left unread
};

// A row that is not blank, with its cells trimmed and out of their quotes.
struct Row {
  std::size_t start;
  std::int64_t line;  // from 0
  std::vector<std::string_view> cells;
};

std::vector<Row> split(const Text& text, std::size_t most_rows);

// A column to take. Each output has room for count_lines() rows.
struct Column {
  std::size_t index;
  // '.' or ',' for the decimal mark, 'x' for hexadecimal, 'm' for read_unpadded, 't' for text.
  char spelling;
  double* numbers;      // unless it is text
  std::int64_t* spans;  // for text: each cell's start and end
};

struct Shape {
  std::size_t fewest_cells, most_cells, longest_line;
};

// A row with too few or too many cells, with a cell that is not a number, or with no number.
struct OddRow {
  std::size_t row, start, end;
};

struct Scan {
  std::size_t rows = 0, bytes = 0;
  std::int64_t lines = 0;
  std::vector<OddRow> odd;
};

// At least as many as the rows in it.
std::size_t count_lines(std::string_view bytes);

// `columns` rise by index. `lines` gets each row's line, from 0. Stops at a line that is too long.
Scan scan(const Text& text, const Shape& shape, const std::vector<Column>& columns,
          std::int64_t* lines);

}  // namespace pulseox::text
