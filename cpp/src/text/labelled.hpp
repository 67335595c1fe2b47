// Turns a saved serial log into comma-separated rows, line for line, so that the reader of
// delimited text can take it and still name the file's own line numbers.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace pulseox::text {

// The columns to make.
struct LogColumns {
  bool stamped;                     // the terminal's stamp comes first
  std::vector<std::string> labels;  // an empty one takes the line's next bare value
};

struct Rows {
  std::string text;
  std::size_t used;  // bytes of the log
};

// A row may be spread over several lines, as when each colour has its own. It stands on the first,
// and the others are left blank. A line with none of the columns becomes a word. Unless the log is
// `complete`, its last row is left for the next call, since it may go on.
Rows rows_of_log(std::string_view log, bool complete, const LogColumns& columns);

}  // namespace pulseox::text
