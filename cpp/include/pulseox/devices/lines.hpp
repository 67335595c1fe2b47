// Samples from lines of text, as Arduino sketches print them: `123,456`, `red=123, ir=456`,
// `IR=456, BPM=71`. A line of other words is a message, and anything else is a lost sample.
//
// A line that holds both colours is taken at once. Any other form could be a damaged line, so it
// is taken only when several lines in a row have it; those are held back until then.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pulseox/archive.hpp"
#include "pulseox/devices/losses.hpp"

namespace pulseox::text {
struct Line;
}

namespace pulseox::devices {

class LineReader {
 public:
  static constexpr std::size_t kLongestLine = 1024;

  // The same column twice is one channel.
  struct Columns {
    std::size_t red, ir;
  };

  explicit LineReader(std::optional<Columns> columns = {});

  // Red and infrared in turn; NaN for a lost sample. One channel comes as infrared, with NaN for
  // red, whatever its colour.
  std::vector<double> feed(std::string_view data);
  Losses losses() const { return losses_; }

  // How many channels the newest sample had; 0 before the first.
  int channels() const;
  // Whether nothing but custom said which of the newest sample's two numbers is red.
  bool order_guessed() const { return form_ == Form::kBarePair || form_ == Form::kCountedPair; }
  // Which of a line's bare numbers are the light, unless labels say so.
  std::optional<Columns> places() const;
  // The newest line of words.
  const std::string& message() const { return message_; }

  void state(Archive& archive) {
    archive(columns_, source_, ir_first_, swapped_, width_, last_width_, form_, run_, half_,
            counter_);
    archive(opening_, length_, good_length_, losses_);
    archive.resizable(text_);
    archive.resizable(message_);
  }

 private:
  static constexpr std::size_t kLinesToBelieve = 4;

  enum class Form : std::uint8_t {
    kNone,
    kPair,         // both colours, by labels, a header or the caller's word
    kBarePair,     // 123,456
    kCountedPair,  // 7,123,456 where the first number counts the lines
    kHalves,       // a line for red and a line for infrared, in turn
    kColumn,       // one channel, by a header or the caller's word
    kRed,          // red=123
    kInfrared,     // IR=456, BPM=71
    kWave,         // Signal 512
    kBare,         // 512
    kAfterBeat,    // 72,833,512 where the pulse rate and the beat interval come first
  };
  enum class Source : std::uint8_t { kNothing, kHeader, kCaller };

  // What a line would give, if the stream has its form.
  struct Sample {
    Form form;
    double red, ir;
    double lead;  // the first of its bare numbers, if that is no light
  };
  // The newest lines, while they agree on a form that the stream has not had.
  struct Run {
    std::array<Sample, kLinesToBelieve> held;
    std::uint64_t count, bytes;
  };
  // A column that counts the lines tells a result line, which takes no time, from a damaged one.
  struct Counter {
    double last, highest;
    std::uint64_t steps, doubted;
  };
  // The lines after a banner, while they all hold one value.
  struct Opening {
    bool watching;
    double value;
    std::uint64_t count;
  };

  void end_line(std::vector<double>& out);
  Sample from_columns(const text::Line& line);
  Sample from_bare(const text::Line& line);
  static Sample from_labels(const text::Line& line, bool& names_light);
  void take_message(const text::Line& line);
  void take_header(const text::Line& line);
  bool fits(const Sample& sample) const;
  bool adopt(const Sample& sample, std::vector<double>& out);
  void take(const Sample& sample, std::vector<double>& out);
  void follow_counter(double count, std::vector<double>& out);
  bool is_opening(double value, std::vector<double>& out);
  void lose(std::uint64_t samples, std::vector<double>& out);

  Columns columns_;
  Source source_;
  bool ir_first_ = false;       // a banner named a sketch that prints infrared first
  bool swapped_ = false;        // and the newest two bare numbers were in its form
  std::size_t width_ = 0;       // of the last line taken by its columns; 0 if any will do
  std::size_t last_width_ = 0;  // of the last line seen
  Form form_ = Form::kNone;
  Run run_{};
  Sample half_{};  // the first line of two, for kHalves
  Counter counter_{};
  Opening opening_{};
  std::string text_, message_;
  std::uint64_t length_ = 0;       // of this line, which `text_` may hold only the start of
  std::uint64_t good_length_ = 0;  // of the last line that gave a sample
  Losses losses_;
};

}  // namespace pulseox::devices
