// Samples from lines of text, as Arduino sketches print them: `123,456`, `red=123, ir=456`,
// `Red:123 IR:456`. A line of other words is a message, and anything else is a lost sample.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/devices/losses.hpp"

namespace pulseox::devices {

class LineReader {
 public:
  static constexpr std::size_t kLongestLine = 1024;

  struct Columns {
    std::size_t red, ir;
  };

  // Without `columns` or a header line, a line of bare numbers must be red and infrared alone.
  explicit LineReader(std::optional<Columns> columns = {});

  // Red and infrared in turn; NaN for a lost sample.
  std::vector<double> feed(std::string_view data);
  Losses losses() const { return losses_; }

  void state(Archive& archive) {
    archive(columns_, width_, last_width_, length_, good_length_, losses_);
    archive.resizable(text_);
  }

 private:
  struct Line;

  void end_line(std::vector<double>& out);
  void take_header(const Line& line);
  void take_columns(Line& line);

  Columns columns_;
  bool stated_;
  std::size_t width_;           // of the last line taken; 0 if any will do
  std::size_t last_width_ = 0;  // of the last line seen
  std::string text_;
  std::uint64_t length_ = 0;       // of this line, which `text_` may hold only the start of
  std::uint64_t good_length_ = 0;  // of the last line that gave a sample
  Losses losses_;
};

}  // namespace pulseox::devices
