#include "fields.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>

#include "number.hpp"

namespace pulseox::text {
namespace {

using View = std::string_view;

constexpr View kUnits[] = {"%", "bpm", "s",   "sec",    "ms",           "us",           "hz",
                           "v", "mv",  "uv",  "ma",     "ua",           "na",           "c",
                           "f", "g",   "lsb", "counts", "\xC2\xB0\x63", "\xC2\xB0\x66", "/min"};
constexpr View kNoValue[] = {"nan", "inf", "-inf", "ovf", "null", "none", "n/a", "invalid"};
constexpr View kYes[] = {"true", "yes"};
constexpr View kNo[] = {"false", "no"};
// What terminals put between their stamp and the line. Each precedes its own prefixes.
constexpr View kArrows[] = {"-->", "->", "=>", ">>", ">", "\xE2\x86\x92", "- ", ": ", "|"};
constexpr std::size_t kLongestStamp = 48;
constexpr std::size_t kShortestDate = 6;  // 1/2/24

bool is_one_of(char c, View set) { return set.find(c) != View::npos; }
bool ends_cell(char c) { return c == ',' || c == ';' || c == '\t' || c == '|'; }
bool ends_label(char c) { return c == ':' || c == '='; }
bool ends_token(char c) {
  return !is_digit(c) && (ends_cell(c) || ends_label(c) || is_one_of(c, " \"'[](){}<>"));
}

template <class Words>
bool is_among(View token, const Words& words) {
  return std::any_of(std::begin(words), std::end(words),
                     [token](View word) { return same_letters(word, token); });
}

View after(View text, View skipped) {
  return text.substr(std::min(text.size(), text.find_first_not_of(skipped)));
}

View first_token(View text) {
  std::size_t end = 0;
  while (end < text.size() && !ends_token(text[end])) ++end;
  return text.substr(0, end);
}

// Passes one of `marks`, unless that is empty, and then 1 to `most` digits. Else it stays put.
bool pass_digits(View text, std::size_t& at, View marks, std::size_t most) {
  if (!marks.empty() && (at >= text.size() || !is_one_of(text[at], marks))) return false;
  const std::size_t first = at + (marks.empty() ? 0 : 1);
  std::size_t end = first;
  while (end < text.size() && is_digit(text[end])) ++end;
  if (end == first || end - first > most) return false;
  at = end;
  return true;
}

bool pass_date(View text, std::size_t& at) {
  return pass_digits(text, at, "", 4) && pass_digits(text, at, "-/.", 2) &&
         pass_digits(text, at, "-/.", 4);
}

// A date changes, so it must not become the label of the value after it.
bool is_date(View token) {
  std::size_t at = 0;
  return token.size() >= kShortestDate && pass_date(token, at) && at == token.size();
}

// The length of the time of day that the text starts with, with any date before it; or 0.
std::size_t clock_length(View text) {
  std::size_t at = 0;
  const bool dated = pass_date(text, at) && at < text.size() && is_one_of(text[at], " T_-");
  at = dated ? at + 1 : 0;
  if (!pass_digits(text, at, "", 2) || !pass_digits(text, at, ":", 2) ||
      !pass_digits(text, at, ":", 2)) {
    return 0;
  }
  // A comma may be the end of the cell, so it marks a fraction only before a space.
  std::size_t end = at;
  if (!pass_digits(text, at, ".:", 9) && pass_digits(text, end, ",", 3) &&
      text.substr(end, 1) == " ") {
    at = end;
  }
  if (text.substr(at, 1) == "Z") return at + 1;
  if (dated && pass_digits(text, at, "+-", 4)) pass_digits(text, at, ":", 2);
  const View half = text.substr(at, 1) == " " ? first_token(text.substr(at + 1)) : View();
  return same_letters("am", half) || same_letters("pm", half) ? at + 1 + half.size() : at;
}

// Whether the text in a line's first brackets is a time: by the clock, or in seconds since boot.
bool is_bracketed_time(View inside, View rest) {
  for (std::size_t at = 0; at < inside.size(); ++at) {
    if (clock_length(inside.substr(at)) > 0) return true;
  }
  const bool number = !inside.empty() && inside.find_first_not_of("0123456789.") == View::npos;
  const View next = after(rest, " ");
  return number && !next.empty() && next.size() < rest.size() && next[0] != '[';
}

// Removes a terminal's stamp from the front of the text, and returns it.
View take_stamp(View& text) {
  View rest = after(text, " ");
  View stamp;
  if (!rest.empty() && is_one_of(rest[0], "[(<")) {
    const std::size_t close = rest.substr(0, kLongestStamp).find_first_of("])>");
    if (close == View::npos) return {};
    stamp = after(rest.substr(1, close - 1), " ");
    rest.remove_prefix(close + 1);
    if (!is_bracketed_time(stamp, rest)) return {};
  } else {
    stamp = rest.substr(0, clock_length(rest));
    rest.remove_prefix(stamp.size());
    // Before a delimiter it is the line's own first column.
    if (stamp.empty() || (!rest.empty() && is_one_of(rest[0], ",;\t"))) return {};
  }
  rest = after(rest, " \t");
  for (const View arrow : kArrows) {
    if (rest.substr(0, arrow.size()) != arrow) continue;
    rest = after(rest.substr(arrow.size()), " ");
    break;
  }
  text = rest;
  return stamp;
}

// Reads a token that is a number, with or without a unit.
bool read_value(View token, Field& field) {
  const char* const start = token.data();
  const char* const end = start + token.size();
  const bool hex = token.size() > 2 && same_letters("0x", token.substr(0, 2));
  const char* const stop =
      hex ? read_hex(start, end, field.value) : read_decimal(start, end, '.', field.value);
  field.text = token.substr(0, static_cast<std::size_t>(stop - start));
  field.unit = token.substr(field.text.size());
  return stop != start && std::isfinite(field.value) &&
         (field.unit.empty() || is_among(field.unit, kUnits));
}

// Walks along a line's body, and keeps the label that is waiting for its value.
class FieldCutter {
 public:
  explicit FieldCutter(Line& line) : line_(line), rest_(line.body) {}

  void run() {
    while (!rest_.empty()) {
      if (ends_token(rest_[0])) {
        take_separator();
      } else {
        take_token();
      }
    }
    line_.ends_in_comma = !filled_ && !line_.fields.empty();
  }

 private:
  void take_separator() {
    const char c = rest_[0];
    rest_.remove_prefix(1);
    if (c == ',' || c == ';') {
      if (!filled_) add({{}, {}, {}, kMissing});
      filled_ = false;
    }
    assigned_ = assigned_ || (ends_label(c) && !label_.empty());
    growing_ = growing_ && !ends_cell(c) && !ends_label(c);
    after_value_ = after_value_ && c == ' ';
  }

  void take_token() {
    // As in "Sample #12".
    if (growing_ && rest_.size() > 1 && rest_[0] == '#' && is_digit(rest_[1]))
      rest_.remove_prefix(1);
    View token = first_token(rest_);
    const bool may_be_clock =
        is_digit(token[0]) && token.size() < rest_.size() && is_one_of(rest_[token.size()], ": ");
    const std::size_t clock = may_be_clock ? clock_length(rest_) : 0;
    if (clock > 0) token = rest_.substr(0, clock);
    rest_.remove_prefix(token.size());
    filled_ = true;
    Field field{};
    if (clock > 0) {
      add({{}, token, {}, kMissing});
    } else if (read_value(token, field) && !(growing_ && colon_follows())) {
      add(field);
    } else if (assigned_ && ends_value() && (is_among(token, kYes) || is_among(token, kNo))) {
      add(is_among(token, kYes) ? Field{{}, "1", {}, 1} : Field{{}, "0", {}, 0});
    } else if (is_no_value(token)) {
      add({{}, {}, {}, kMissing});
    } else if (after_value_ && is_among(token, kUnits) && (token == "%" || !value_follows())) {
      line_.fields.back().unit = token;
      after_value_ = false;
    } else if (token == "-" || token == "/" || is_date(token)) {
      growing_ = false;
    } else {
      add_word(token);
    }
  }

  bool is_no_value(View token) const {
    if (same_letters("nan", token)) return true;
    const bool dashes = token[0] == '-' && token.find_first_not_of("-.%") == View::npos;
    return assigned_ && (dashes || is_among(token, kNoValue));
  }

  // Whether no more words follow than the next label, as they do in "status: no finger".
  bool ends_value() const {
    const View next = after(rest_, " ");
    const View beyond = next.substr(first_token(next).size());
    return next.size() == beyond.size() || (!beyond.empty() && ends_label(beyond[0]));
  }

  bool colon_follows() const {
    const View next = after(rest_, " )]\"'");
    return !next.empty() && ends_label(next[0]);
  }

  // Which makes a label of a word that could be a unit, as in "SpO2 97 BPM 61".
  bool value_follows() const {
    const View next = after(rest_, " ");
    return !next.empty() && (is_digit(next[0]) || is_one_of(next[0], ":=["));
  }

  void add(Field field) {
    field.label = label_;
    line_.fields.push_back(field);
    label_ = {};
    growing_ = assigned_ = false;
    after_value_ = true;
  }

  void add_word(View word) {
    line_.words.push_back(word);
    const char* const first = growing_ ? label_.data() : word.data();
    const bool bracketed = growing_ && !rest_.empty() && is_one_of(rest_[0], ")]");
    label_ = View(first, static_cast<std::size_t>(rest_.data() - first) + (bracketed ? 1 : 0));
    growing_ = true;
    assigned_ = after_value_ = false;
  }

  Line& line_;
  View rest_;
  View label_;
  bool growing_ = false;      // a further word would join the label
  bool assigned_ = false;     // a colon or an equals sign followed the label
  bool filled_ = false;       // there is a token since the last comma
  bool after_value_ = false;  // a word here could be the last value's unit
};

}  // namespace

void Line::parse(std::string_view text) {
  fields.clear();
  words.clear();
  stamp = take_stamp(text);
  // Python's spelling of the bytes that it read from a port: b'123,456\r\n'
  if (text.substr(0, 2) == "b'") text = text.substr(2, text.find('\\', 2) - 2);
  body = text;
  FieldCutter(*this).run();
  // A capital and a number with nothing between, alone on the line, as in "S512".
  if (!fields.empty() || words.size() != 1) return;
  const View word = words[0];
  Field field{};
  if (word[0] >= 'A' && word[0] <= 'Z' && read_value(word.substr(1), field)) {
    field.label = words[0] = word.substr(0, 1);
    fields.push_back(field);
  }
}

void remove_escapes(std::string& line) {
  if (line.compare(0, 3, "\xEF\xBB\xBF") == 0) line.erase(0, 3);
  for (auto at = line.find('\xC2'); at != std::string::npos; at = line.find('\xC2', at + 1)) {
    if (line.compare(at, 2, "\xC2\xA0") == 0) line[at] = line[at + 1] = ' ';
  }
  std::size_t kept = line.find('\x1B');
  if (kept == std::string::npos) return;
  for (std::size_t at = kept; at < line.size(); ++at) {
    const bool escape = line.compare(at, 2, "\x1B[") == 0;
    const std::size_t end = escape ? line.find_first_not_of("0123456789;?", at + 2) : at;
    if (escape && end != std::string::npos) {
      at = end;
    } else {
      line[kept++] = line[at];
    }
  }
  line.resize(kept);
}

}  // namespace pulseox::text
