#include "labelled.hpp"

#include <algorithm>
#include <utility>

#include "fields.hpp"

namespace pulseox::text {
namespace {

constexpr std::string_view kMessageRow = "message";
constexpr std::size_t kMostLinesInRow = 64;  // so that what is left for the next call stays short

// The length of the line end at the front of `text`: LF, CR, or any number of CRs and an LF.
std::size_t line_end_length(std::string_view text) {
  const std::size_t returns = text.substr(0, 5).find_first_not_of('\r');
  if (returns != std::string_view::npos && text[returns] == '\n') return returns + 1;
  return std::min<std::size_t>(1, text.size());
}

// Whether a label is `name`, perhaps after other words.
bool ends_with_name(std::string_view label, std::string_view name) {
  if (name.empty() || label.size() <= name.size()) return false;
  const std::size_t start = label.size() - name.size();
  return label[start - 1] == ' ' && label.substr(start) == name;
}

class RowWriter {
 public:
  explicit RowWriter(const LogColumns& columns)
      : columns_(columns),
        found_(columns.labels.size()),
        cells_(columns.labels.size()),
        opener_(static_cast<std::size_t>(
            std::find_if(columns.labels.begin(), columns.labels.end(),
                         [](const std::string& label) { return !label.empty(); }) -
            columns.labels.begin())) {}

  // Takes a line. Returns whether all the lines before it have been written.
  bool add(std::string_view text) {
    text_ = text;
    remove_escapes(text_);
    line_.parse(text_);
    const bool blank = line_.fields.empty() && line_.words.empty();
    const bool data = !blank && text_[0] != '#' && match();
    const bool fresh = !open_ || (data && starts_row()) || lines_ >= kMostLinesInRow;
    if (fresh) flush();
    if (data) take_cells();
    if (!data && !blank) after_ += text_[0] == '#' ? "#" : kMessageRow;
    after_ += '\n';
    ++lines_;
    return fresh;
  }

  void flush() {
    if (open_) {
      if (columns_.stamped) write_cell(stamp_);
      for (const std::string& cell : cells_) write_cell(cell);
      out_.pop_back();
    }
    out_ += after_;
    for (std::string& cell : cells_) cell.clear();
    after_.clear();
    open_ = false;
    lines_ = 0;
  }

  std::string& written() { return out_; }

 private:
  bool all_bare() const { return opener_ == found_.size(); }

  // Finds each column's field in the line. False if the line is a message.
  bool match() {
    std::fill(found_.begin(), found_.end(), nullptr);
    bool labelled = false;
    for (const Field& field : line_.fields) {
      const bool exact = place(field, [&](const std::string& name) { return field.label == name; });
      if (exact ||
          place(field, [&](const auto& name) { return ends_with_name(field.label, name); }))
        labelled = labelled || !field.label.empty();
    }
    if (!all_bare()) return labelled;
    const bool whole = line_.fields.size() == found_.size() && found_.back() != nullptr;
    // Bare values are known by their places alone, so with one too few or too many all are lost.
    if (!whole) std::fill(found_.begin(), found_.end(), nullptr);
    return whole || line_.words.empty();
  }

  template <class Fits>
  bool place(const Field& field, Fits fits) {
    for (std::size_t i = 0; i < found_.size(); ++i) {
      if (found_[i] == nullptr && fits(columns_.labels[i])) {
        found_[i] = &field;
        return true;
      }
    }
    return false;
  }

  bool starts_row() const {
    if (all_bare() || found_[opener_] != nullptr) return true;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      if (found_[i] != nullptr && !columns_.labels[i].empty() && !cells_[i].empty()) return true;
    }
    return false;
  }

  void take_cells() {
    if (!open_) stamp_ = line_.stamp;
    open_ = true;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      if (found_[i] == nullptr || !cells_[i].empty()) continue;
      cells_[i] = found_[i]->text.empty() ? "nan" : found_[i]->text;
    }
  }

  void write_cell(const std::string& cell) {
    const bool quoted = cell.find(',') != std::string::npos;
    if (quoted) out_ += '"';
    out_ += cell.empty() ? "nan" : cell;
    out_ += quoted ? "\"," : ",";
  }

  const LogColumns& columns_;
  std::vector<const Field*> found_;  // in `line_`
  std::vector<std::string> cells_;   // of the open row
  std::size_t opener_;               // the first column that has a label
  Line line_;
  std::string text_, stamp_, out_;
  std::string after_;  // the lines that follow the open row's cells
  bool open_ = false;
  std::size_t lines_ = 0;
};

}  // namespace

Rows rows_of_log(std::string_view log, bool complete, const LogColumns& columns) {
  RowWriter writer(columns);
  std::size_t used = 0;
  for (std::size_t at = 0; at < log.size();) {
    std::size_t end = at;
    while (end < log.size() && log[end] != '\n' && log[end] != '\r') ++end;
    if (writer.add(log.substr(at, end - at))) used = at;
    at = end + line_end_length(log.substr(end));
  }
  std::string& text = writer.written();
  if (!complete) return {std::move(text), used};
  writer.flush();
  // A last line without its end may have been cut off, which the reader must be able to see.
  if (!text.empty() && log.back() != '\n' && log.back() != '\r') text.pop_back();
  return {std::move(text), log.size()};
}

}  // namespace pulseox::text
