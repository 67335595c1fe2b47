// One line as a sketch prints it and a terminal saves it, cut into its values and their labels.
// Files and live input both go through here, so a line means the same in each.
//
//   12:00:01.250 -> IR value: 123, Red value: 456      a stamp, and two labelled fields
//   IR,123,RED,456     R[123] IR[456]     S512         other ways to label
//   SpO2=097% HR=61 bpm CO=--.-%                       units, and a missing value
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pulseox::text {

struct Field {
  std::string_view label;  // empty for a bare value
  std::string_view text;   // the value as it is spelled; empty if it is missing
  std::string_view unit;
  double value;  // NaN if it is missing, or is a time of day
};

// The views point into the text that was parsed. Parsing again reuses the memory.
struct Line {
  void parse(std::string_view text);

  std::string_view stamp;  // the time that a terminal put in front, without its brackets
  std::string_view body;   // what follows the stamp
  std::vector<Field> fields;
  std::vector<std::string_view> words;  // all that is neither a value nor a unit
  bool ends_in_comma = false;
};

// Removes a byte-order mark, and the escape sequences that colour or clear a terminal. A space
// that does not break becomes a plain one.
void remove_escapes(std::string& line);

}  // namespace pulseox::text
