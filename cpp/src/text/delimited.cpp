#include "delimited.hpp"

#include <algorithm>

#include "number.hpp"

namespace pulseox::text {
namespace {

constexpr std::ptrdiff_t kLongestQuote = 4096;

bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_mark(char spelling) { return spelling == '.' || spelling == ','; }

class Cursor {
 public:
  explicit Cursor(const Text& text)
      : begin_(text.bytes.data()),
        end_(begin_ + text.bytes.size()),
        p_(begin_),
        delimiter_(text.delimiter),
        complete_(text.complete) {}

  std::size_t offset() const { return static_cast<std::size_t>(p_ - begin_); }
  std::int64_t line() const { return line_; }
  bool done() const { return p_ == end_; }

  void pass_line(std::size_t bytes) { p_ += bytes, ++line_; }

  // Moves to the next cell's first character.
  void skip_padding() {
    while (p_ != end_ && is_padding(*p_)) ++p_;
  }
  bool at_row_end() const { return p_ == end_ || is_line_end(*p_); }

  // The quick way through a cell that is a bare decimal number. Stays put if it is not.
  bool take_number(char mark, double& value) {
    if (mark == delimiter_) return false;
    const char* q = read_decimal(p_, end_, mark, value);
    if (q == p_ || !ends_cell(q)) return false;
    p_ = q;
    return true;
  }

  std::string_view take_cell() {
    const char* first = p_;
    const char* last = p_ != end_ && *p_ == '"' ? closing_quote() : nullptr;
    if (last) {
      line_ += std::count(first, last, '\n');
      for (++first; first != last && is_padding(*first);) ++first;
      p_ = last + 1;
      if (delimiter_ != ' ') skip_padding();
    } else {
      while (!ends_cell(p_)) ++p_;
      last = p_;
    }
    while (last != first && is_padding(last[-1])) --last;
    return {first, static_cast<std::size_t>(last - first)};
  }

  // After a cell: whether the row has another.
  bool next_cell() {
    if (at_row_end()) return false;
    ++p_;
    skip_padding();
    return delimiter_ != ' ' || !at_row_end();
  }

  // Passes the line end. False if the row, or its line end, may go on in text yet to come.
  bool finish_row() {
    const char* q = p_;
    while (q != end_ && *q == '\r' && q - p_ < 4) ++q;
    if (!complete_ && (q == end_ || starved_)) return false;
    if (p_ != end_) p_ = q != end_ && *q == '\n' ? q + 1 : p_ + 1;
    ++line_;
    return true;
  }

 private:
  bool is_padding(char c) const { return c == ' ' || (c == '\t' && delimiter_ != '\t'); }

  bool ends_cell(const char* q) const {
    return q == end_ || *q == delimiter_ || is_line_end(*q) || (*q == '\t' && delimiter_ == ' ');
  }

  const char* closing_quote() {
    const char* q = p_ + 1;
    for (; q != end_ && q - p_ < kLongestQuote; ++q) {
      if (*q != '"') continue;
      const char* after = q + 1;
      if (after != end_ && *after == '"') {
        ++q;
        continue;
      }
      while (!ends_cell(after) && is_padding(*after)) ++after;
      return ends_cell(after) ? q : nullptr;
    }
    starved_ = starved_ || q == end_;
    return nullptr;
  }

  const char *begin_, *end_, *p_;
  char delimiter_;
  bool complete_;
  bool starved_ = false;  // a quote was still open at the end of the text
  std::int64_t line_ = 0;
};

enum class Found { kNothing, kNumber, kOther };

Found read_cell(std::string_view cell, char spelling, double& value) {
  value = kMissing;
  if (cell.empty()) return Found::kNothing;
  const char *const first = &cell.front(), *const end = first + cell.size();
  const char* const stop = spelling == 'x'   ? read_hex(first, end, value)
                           : spelling == 'm' ? read_unpadded(first, end, value)
                                             : read_decimal(first, end, spelling, value);
  return stop == end || cell == "nan" || cell == "NaN" ? Found::kNumber : Found::kOther;
}

// Stores one row's cells. Returns whether the row is plain.
bool scan_row(Cursor& at, const char* base, const Shape& shape, const std::vector<Column>& columns,
              std::size_t row) {
  auto column = columns.begin();
  bool plain = true, any_number = false;
  std::size_t cells = 0;
  do {
    if (column == columns.end() || column->index != cells) {
      if (!at.take_cell().empty() && cells >= shape.most_cells) plain = false;
    } else if (const Column& wanted = *column++; wanted.spelling == 't') {
      const std::string_view cell = at.take_cell();
      wanted.spans[2 * row] = cell.data() - base;
      wanted.spans[2 * row + 1] = cell.data() + cell.size() - base;
    } else if (is_mark(wanted.spelling) && at.take_number(wanted.spelling, wanted.numbers[row])) {
      any_number = true;
    } else {
      const Found found = read_cell(at.take_cell(), wanted.spelling, wanted.numbers[row]);
      any_number = any_number || found == Found::kNumber;
      plain = plain && found != Found::kOther;
    }
    ++cells;
  } while (at.next_cell());
  for (; column != columns.end(); ++column) {
    if (column->spelling == 't') {
      column->spans[2 * row] = column->spans[2 * row + 1] = 0;
    } else {
      column->numbers[row] = kMissing;
    }
  }
  return plain && any_number && cells >= shape.fewest_cells;
}

// The same for a row as programs write it: no padding, no quotes, a usual number in each cell that
// is wanted. Returns its length with the line end, or 0 if scan_row must take it.
std::size_t scan_tidy_row(const Text& text, std::size_t offset, const Shape& shape,
                          const std::vector<Column>& columns, std::size_t row) {
  const char *const base = &text.bytes.front(), *const end = base + text.bytes.size();
  const char *p = base + offset, delimiter = text.delimiter;
  auto column = columns.begin();
  std::size_t cells = 0;
  if (*p == '#') return 0;
  do {
    if (end - p <= kPlainBytes) return 0;
    const char* const first = p;
    const Column* wanted = column != columns.end() && column->index == cells ? &*column++ : nullptr;
    if (wanted != nullptr && wanted->spelling != 't') {
      p = read_plain(first, wanted->spelling, wanted->numbers[row]);
      if (p == first) return 0;
    } else {
      while (end - p > 2 && *p != delimiter && !is_line_end(*p)) ++p;
      if (end - p <= 2 || *first == '"' || (p != first && (*first <= ' ' || p[-1] <= ' ')))
        return 0;
      if (wanted != nullptr) {
        wanted->spans[2 * row] = first - base, wanted->spans[2 * row + 1] = p - base;
      }
    }
    ++cells;
  } while (*p++ == delimiter);
  if (p[-1] == '\r') ++p;
  const auto length = static_cast<std::size_t>(p - base) - offset;
  const bool whole = p[-1] == '\n' && column == columns.end() && length <= shape.longest_line;
  return whole && cells >= shape.fewest_cells && cells <= shape.most_cells ? length : 0;
}

bool may_be_tidy(const Text& text, const std::vector<Column>& columns) {
  bool any_number = false;
  for (const Column& column : columns) {
    if (column.spelling == 'x' || column.spelling == 'm') return false;
    if (column.spelling == text.delimiter) return false;
    any_number = any_number || column.spelling != 't';
  }
  return any_number && text.delimiter != ' ';
}

}  // namespace

std::vector<Row> split(const Text& text, std::size_t most_rows) {
  std::vector<Row> rows;
  for (Cursor at(text); !at.done() && rows.size() < most_rows;) {
    Row row{at.offset(), at.line(), {}};
    at.skip_padding();
    for (bool more = !at.at_row_end(); more; more = at.next_cell()) {
      row.cells.push_back(at.take_cell());
    }
    if (!at.finish_row()) break;
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

std::size_t count_lines(std::string_view bytes) {
  // Counted in bytes, a stretch at a time, which compilers turn into wide vector code.
  constexpr std::size_t kStretch = 240;
  std::size_t count = 1;
  for (std::size_t start = 0; start < bytes.size(); start += kStretch) {
    std::uint8_t ends = 0;
    for (const char c : bytes.substr(start, kStretch)) {
      ends = static_cast<std::uint8_t>(ends + (c == '\n') + (c == '\r'));
    }
    count += ends;
  }
  return count;
}

Scan scan(const Text& text, const Shape& shape, const std::vector<Column>& columns,
          std::int64_t* lines) {
  Scan result;
  const bool hopeful = may_be_tidy(text, columns);
  for (Cursor at(text); !at.done();) {
    const std::size_t start = result.bytes;
    const std::size_t tidy = hopeful ? scan_tidy_row(text, start, shape, columns, result.rows) : 0;
    if (tidy > 0) {
      at.pass_line(tidy);
      lines[result.rows++] = result.lines++;
      result.bytes += tidy;
      continue;
    }
    at.skip_padding();
    const bool blank = at.at_row_end();
    const bool comment = !blank && text.bytes[at.offset()] == '#';
    const bool plain = blank || scan_row(at, &text.bytes.front(), shape, columns, result.rows);
    const std::size_t end = at.offset();
    if (end - start > shape.longest_line || !at.finish_row()) break;
    if (!plain || comment) result.odd.push_back({result.rows, start, end});
    if (!blank) lines[result.rows++] = result.lines;
    result.bytes = at.offset();
    result.lines = at.line();
  }
  return result;
}

}  // namespace pulseox::text
