#include "pulseox/devices/lines.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/numbers.hpp"
#include "text/names.hpp"
#include "text/number.hpp"

namespace pulseox::devices {
namespace {

char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
bool is_letter(char c) { return to_lower(c) >= 'a' && to_lower(c) <= 'z'; }
bool is_separator(char c) {
  return std::string_view(" \t,;:=[]\"").find(c) != std::string_view::npos;
}
bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' && c != '\t'; }

std::optional<double> number(std::string_view token) {
  if (token.size() == 3 && to_lower(token[0]) == 'n' && to_lower(token[1]) == 'a' &&
      to_lower(token[2]) == 'n')
    return kNaN;
  const char* const start = token.data();
  const char* const end = start + token.size();
  double value = kNaN;
  const bool whole = text::read_decimal(start, end, '.', value) == end;
  return whole && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

// A word that names a colour.
struct Label {
  std::size_t colour;  // 0 for red, 1 for infrared
  bool loose;          // it says more, as "ir_peak" does, and so yields to a plain name
};

std::optional<Label> label_of(std::string_view word) {
  if (word == "r" || word == "R") return Label{0, false};
  const text::Colours found = text::colours_in(word);
  if (found.red == found.ir || (found.other_words && text::is_derived(word))) return {};
  return Label{found.red ? 0U : 1U, found.other_words};
}

}  // namespace

struct LineReader::Line {
  explicit Line(std::string_view text) {
    std::optional<Label> label;
    bool filled = false;  // whether there is a token since the last comma
    for (std::size_t at = 0; at < text.size();) {
      if (is_separator(text[at])) {
        const bool comma = text[at] == ',' || text[at] == ';';
        if (comma && !filled) fields.push_back(kNaN);
        filled = filled && !comma;
        cell += comma || text[at] == '\t' ? 1 : 0;
        ++at;
        continue;
      }
      const std::size_t start = at;
      while (at < text.size() && !is_separator(text[at])) ++at;
      take(text.substr(start, at - start), label);
      filled = true;
    }
    // Loose names count only as a pair, so that a message such as "IR-sensor 2" stays one.
    if (!value[0] && !value[1] && loose_value[0] && loose_value[1]) {
      std::copy_n(loose_value, 2, value);
      damaged = damaged || loose_twice;
    }
    if (!filled && !fields.empty()) ends_in_comma = true;
    damaged = damaged || std::any_of(text.begin(), text.end(), is_control);
  }

  // `label` is the colour that the token before named.
  void take(std::string_view token, std::optional<Label>& label) {
    const std::optional<double> x = number(token);
    if (x && label) {
      auto& slot = label->loose ? loose_value[label->colour] : value[label->colour];
      (label->loose ? loose_twice : damaged) |= slot.has_value();
      slot = x;
    } else if (x && after_value) {
      damaged = true;  // a number that a stray separator has cut in two
    } else if (!x) {
      bare = false;
      worded = worded || (token.size() > 1 && is_letter(token[0]) && is_letter(token[1]));
    }
    after_value = x && label && !label->loose;
    label = x ? std::nullopt : label_of(token);
    if (label && !(label->loose && column[label->colour])) {
      column[label->colour] = cell;
      place[label->colour] = fields.size();
    }
    numbers += x ? 1 : 0;
    fields.push_back(x.value_or(kNaN));
  }

  std::vector<double> fields;
  std::optional<double> value[2], loose_value[2];
  bool loose_twice = false;
  std::optional<std::size_t> column[2];  // of each colour's name, counted by commas and tabs
  std::size_t place[2] = {}, cell = 0, numbers = 0;
  bool bare = true, worded = false, damaged = false, after_value = false, ends_in_comma = false;
};

LineReader::LineReader(std::optional<Columns> columns)
    : columns_(columns.value_or(Columns{0, 1})),
      stated_(columns.has_value()),
      width_(stated_ ? 0 : 2) {}

std::vector<double> LineReader::feed(std::string_view data) {
  std::vector<double> out;
  for (const char c : data) {
    if (c == '\n' || c == '\r') {
      if (length_ > 0) end_line(out);
      text_.clear();
      length_ = 0;
    } else if (++length_ <= kLongestLine) {
      text_.push_back(c);
    }
  }
  return out;
}

void LineReader::end_line(std::vector<double>& out) {
  if (text_.size() > 3 && text_.compare(0, 3, "\xEF\xBB\xBF") == 0) text_.erase(0, 3);
  const bool comment = text_[0] == '#' && (text_.size() == 1 || !text::is_digit(text_[1]));
  Line line(text_);
  const bool sound = !line.damaged && !comment && length_ <= kLongestLine;
  if (sound && line.bare && line.numbers > 0) take_columns(line);
  const auto &red = line.value[0], &ir = line.value[1];
  if (sound && red && ir && !std::isnan(*red) && !std::isnan(*ir)) {
    out.insert(out.end(), {*red, *ir});
    good_length_ = length_;
    return;
  }
  losses_.skipped_bytes += length_;
  if (sound && !stated_ && line.numbers == 0) take_header(line);
  const bool message = comment || (sound && line.worded && !red && !ir);
  if (message || good_length_ == 0) return;
  const std::uint64_t lost =
      std::max<std::uint64_t>(1, (length_ + good_length_ / 2) / good_length_);
  losses_.lost_samples += lost;
  out.insert(out.end(), 2 * lost, kNaN);
}

void LineReader::take_header(const Line& line) {
  const auto &red = line.column[0], &ir = line.column[1];
  if (!red || !ir) return;
  if (*red != *ir) {
    columns_ = {*red, *ir}, width_ = line.cell + 1;
  } else if (line.fields.size() == 2) {
    columns_ = {line.place[0], line.place[1]}, width_ = 2;
  }
}

// A line of another width than its neighbours is two run together, or part of one.
void LineReader::take_columns(Line& line) {
  const std::size_t width = line.fields.size();
  const bool repeated = stated_ && (width_ == 0 || width == last_width_);
  last_width_ = width;
  if (width != width_ && !repeated && !(line.ends_in_comma && width + 1 == width_)) return;
  if (width <= std::max(columns_.red, columns_.ir)) return;
  if (repeated) width_ = width;
  line.value[0] = line.fields[columns_.red];
  line.value[1] = line.fields[columns_.ir];
}

}  // namespace pulseox::devices
