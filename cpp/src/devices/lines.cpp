#include "pulseox/devices/lines.hpp"

#include <algorithm>
#include <cmath>

#include "pulseox/numbers.hpp"
#include "text/fields.hpp"
#include "text/names.hpp"
#include "text/number.hpp"

namespace pulseox::devices {
namespace {

// A stream that has had one form takes another after this many lines, as when a board is flashed.
constexpr std::uint64_t kLinesToChange = 50;
// SparkFun's plotter sketch prints one value this often, at once, to set the plotter's scale.
constexpr std::uint64_t kPlotterFill = 500;
// The ranges of what PulseSensor's library prints before its signal.
constexpr double kHighestBpm = 255;
constexpr double kShortestBeatMs = 200;
constexpr double kLongestBeatMs = 3000;

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' && c != '\t'; }

// Whether a token is a word, or a rule such as "-----", and not a number that noise has spoilt.
bool is_prose(std::string_view token) {
  const std::size_t first = token.find_first_not_of("-*_~+#.");
  if (first == std::string_view::npos) return token.size() > 2;
  return first + 1 < token.size() && is_letter(token[first]) && is_letter(token[first + 1]);
}

bool is_result(const text::Field& field) {
  return field.unit == "%" || text::same_letters("bpm", field.unit);
}

bool is_bare(const text::Line& line) {
  return line.words.empty() && !line.fields.empty() &&
         std::none_of(line.fields.begin(), line.fields.end(), is_result);
}

bool has_prose(const text::Line& line) {
  const auto is_tagged = [](const text::Field& f) { return !f.label.empty() || is_result(f); };
  return std::any_of(line.words.begin(), line.words.end(), is_prose) ||
         (line.fields.size() == 1 && is_tagged(line.fields[0]) && line.words.size() < 2 &&
          (line.words.empty() || is_letter(line.words[0][0]))) ||
         (line.words.empty() && !is_bare(line));
}

enum Light : std::uint8_t { kRedLight, kInfraredLight, kAnyLight, kNoLight };

// How surely a name stands for its light. A lower rank wins.
enum Rank : std::uint8_t {
  kPlainName,  // "IR", "IR value", "ppg"
  kLastWord,   // "finger on IR", "R", "Signal"
  kLooseName,  // "ir_peak"
  kNoName,
};

struct Meaning {
  Light light = kNoLight;
  Rank rank = kNoName;
};

Meaning meaning_of(std::string_view name) {
  if (name.empty()) return {};
  if (name == "r" || name == "R") return {kRedLight, kLastWord};
  const text::Colours found = text::colours_in(name);
  const Light colour = found.red ? kRedLight : kInfraredLight;
  if (found.red != found.ir && !found.other_words) return {colour, kPlainName};
  if (const std::size_t space = name.rfind(' '); space != std::string_view::npos) {
    const text::Colours last = text::colours_in(name.substr(space + 1));
    if (last.red != last.ir && !last.other_words) {
      return {last.red ? kRedLight : kInfraredLight, kLastWord};
    }
  }
  if ((found.red && found.ir) || text::is_derived(name)) return {};
  if (found.red || found.ir) return {colour, kLooseName};
  if (text::is_waveform(name)) return {kAnyLight, kPlainName};
  return text::is_some_signal(name) ? Meaning{kAnyLight, kLastWord} : Meaning{};
}

// For each light, the place of the name that suits it best.
struct Choice {
  void offer(Meaning meaning, std::size_t at) {
    if (meaning.light == kNoLight || meaning.rank > rank[meaning.light]) return;
    twice[meaning.light] = meaning.rank == rank[meaning.light];
    rank[meaning.light] = meaning.rank;
    place[meaning.light] = at;
  }
  bool has(Light light, Rank worst) const { return rank[light] <= worst; }

  Rank rank[kNoLight] = {kNoName, kNoName, kNoName};
  std::size_t place[kNoLight] = {};
  bool twice[kNoLight] = {};
};

}  // namespace

LineReader::LineReader(std::optional<Columns> columns)
    : columns_(columns.value_or(Columns{0, 1})),
      source_(columns ? Source::kCaller : Source::kNothing) {}

int LineReader::channels() const {
  if (form_ == Form::kNone) return 0;
  return form_ <= Form::kHalves ? 2 : 1;
}

std::optional<LineReader::Columns> LineReader::places() const {
  if (form_ == Form::kBarePair) return swapped_ ? Columns{1, 0} : Columns{0, 1};
  if (form_ == Form::kCountedPair) return Columns{1, 2};
  if (form_ == Form::kBare) return Columns{0, 0};
  if (form_ == Form::kAfterBeat) return Columns{2, 2};
  if (form_ != Form::kNone && source_ != Source::kNothing) return columns_;
  return {};
}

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
  text::remove_escapes(text_);
  const bool comment =
      text_.empty() || (text_[0] == '#' && (text_.size() == 1 || !text::is_digit(text_[1])));
  const bool sound =
      !comment && length_ <= kLongestLine && std::none_of(text_.begin(), text_.end(), is_control);
  text::Line line;
  Sample sample{};
  bool names_light = false;
  if (sound) {
    line.parse(text_);
    if (!is_bare(line)) {
      sample = from_labels(line, names_light);
    } else {
      sample = source_ == Source::kNothing ? from_bare(line) : from_columns(line);
    }
  }
  if (std::isnan(sample.red) || std::isnan(sample.ir)) sample.form = Form::kNone;
  if (fits(sample)) {
    run_.count = 0;
    take(sample, out);
    return;
  }
  if (sample.form != Form::kNone && adopt(sample, out)) return;
  losses_.skipped_bytes += length_;
  const bool lost_wave = names_light && (sample.form != Form::kWave || form_ == Form::kWave);
  if (sound && !lost_wave && has_prose(line)) {
    take_message(line);
  } else if (!comment && good_length_ > 0) {
    const std::uint64_t lines = (length_ + good_length_ / 2) / good_length_;
    if (counter_.steps + 1 >= kLinesToBelieve) {
      counter_.doubted += std::max<std::uint64_t>(1, lines);
    } else if (form_ != Form::kHalves) {  // there, the line that is left alone marks the loss
      lose(std::max<std::uint64_t>(1, lines), out);
    }
  }
}

// A line of another width than its neighbours is two run together, or part of one.
LineReader::Sample LineReader::from_columns(const text::Line& line) {
  const std::size_t width = line.fields.size();
  const bool repeated = source_ == Source::kCaller && (width_ == 0 || width == last_width_);
  last_width_ = width;
  if (width != width_ && !repeated && !(line.ends_in_comma && width + 1 == width_)) return {};
  if (width <= std::max(columns_.red, columns_.ir)) return {};
  if (repeated) width_ = width;
  return {columns_.red == columns_.ir ? Form::kColumn : Form::kPair,
          line.fields[columns_.red].value, line.fields[columns_.ir].value,
          std::min(columns_.red, columns_.ir) > 0 ? line.fields[0].value : kNaN};
}

LineReader::Sample LineReader::from_bare(const text::Line& line) {
  const std::size_t width = line.fields.size();
  const double first = line.fields[0].value;
  const double last = line.fields.back().value;
  if (width == 1) return {Form::kBare, first, first, kNaN};
  if (width == 2) {
    swapped_ = ir_first_ && line.body.find('\t') != std::string_view::npos;
    return {Form::kBarePair, swapped_ ? last : first, swapped_ ? first : last, kNaN};
  }
  if (width != 3) return {};
  const double second = line.fields[1].value;
  const bool like_beat =
      first >= 0 && first <= kHighestBpm && second >= kShortestBeatMs && second <= kLongestBeatMs;
  // Between beats the first two numbers stand still, as neither a counter nor light does.
  const Sample& before = run_.held[(run_.count + kLinesToBelieve - 1) % kLinesToBelieve];
  const bool still = run_.count > 0 && before.lead == first && before.red == second;
  const bool beat = form_ == Form::kAfterBeat ? first <= kHighestBpm && second <= 2 * kLongestBeatMs
                                              : like_beat && still;
  return {beat ? Form::kAfterBeat : Form::kCountedPair, second, last, first};
}

// `names_light` tells a sample that is damaged from a message.
LineReader::Sample LineReader::from_labels(const text::Line& line, bool& names_light) {
  Choice choice;
  bool cut = false;  // a stray separator has cut a number in two
  Meaning before;
  for (std::size_t at = 0; at < line.fields.size(); ++at) {
    const text::Field& field = line.fields[at];
    const Meaning meaning = is_result(field) ? Meaning{} : meaning_of(field.label);
    cut = cut || (field.label.empty() && !field.text.empty() && before.rank < kLooseName);
    choice.offer(meaning, at);
    before = meaning;
  }
  const auto value = [&](Light light) {
    return cut || choice.twice[light] ? kNaN : line.fields[choice.place[light]].value;
  };
  // Loose names count only as a pair, so that a message such as "IR-sensor 2" stays one.
  const bool loose =
      choice.rank[kRedLight] == kLooseName && choice.rank[kInfraredLight] == kLooseName;
  const bool ir = choice.has(kInfraredLight, kLastWord);
  const bool red = choice.has(kRedLight, kLastWord);
  names_light = true;
  if (loose || (red && ir)) return {Form::kPair, value(kRedLight), value(kInfraredLight), kNaN};
  if (ir) return {Form::kInfrared, 0, value(kInfraredLight), kNaN};
  // Without infrared, "R=0.52" is the ratio of ratios.
  if (choice.has(kRedLight, kPlainName) ||
      (red && value(kRedLight) == std::floor(value(kRedLight)))) {
    return {Form::kRed, 0, value(kRedLight), kNaN};
  }
  if (choice.has(kAnyLight, kLastWord)) return {Form::kWave, 0, value(kAnyLight), kNaN};
  names_light = false;
  return {};
}

void LineReader::take_message(const text::Line& line) {
  if (line.body.empty()) return;
  message_ = line.body;
  if (message_.find("Initializing MAX30100") != std::string::npos) ir_first_ = true;
  const auto is_number = [](const text::Field& field) { return !field.text.empty(); };
  if (std::any_of(line.fields.begin(), line.fields.end(), is_number)) return;
  if (opening_.count == 0) opening_.watching = message_.rfind("Initializing", 0) == 0;
  if (source_ != Source::kCaller) take_header(line);
}

void LineReader::take_header(const text::Line& line) {
  std::vector<std::string_view> names;
  for (std::size_t start = 0; start <= line.body.size();) {
    const std::size_t end = std::min(line.body.size(), line.body.find_first_of(",;\t|", start));
    names.push_back(line.body.substr(start, end - start));
    start = end + 1;
  }
  const bool spaced = names.size() == 1;
  if (spaced) names = line.words;
  if (spaced && names.size() != 2) return;
  Choice choice;
  for (std::size_t at = 0; at < names.size(); ++at) choice.offer(meaning_of(names[at]), at);
  if (choice.has(kRedLight, kLooseName) && choice.has(kInfraredLight, kLooseName)) {
    columns_ = {choice.place[kRedLight], choice.place[kInfraredLight]};
  } else {
    // One name of light is weak evidence: "IR, please wait" is no header.
    const Light light = choice.has(kInfraredLight, kPlainName) ? kInfraredLight : kAnyLight;
    const auto is_phrase = [](std::string_view name) {
      return name.find(' ', 1) != std::string_view::npos &&
             name.find_first_of("([") == std::string_view::npos;
    };
    if (spaced || form_ != Form::kNone || !choice.has(light, kPlainName) ||
        std::any_of(names.begin(), names.end(), is_phrase)) {
      return;
    }
    columns_ = {choice.place[light], choice.place[light]};
  }
  width_ = names.size();
  source_ = Source::kHeader;
}

bool LineReader::fits(const Sample& sample) const {
  if (sample.form == Form::kNone) return false;
  if (sample.form == Form::kPair || sample.form == Form::kColumn) return true;
  // Among other forms, two bare numbers are what is left of a damaged line.
  if (sample.form == Form::kBarePair && (form_ == Form::kNone || form_ == Form::kPair)) return true;
  const bool half = sample.form == Form::kRed || sample.form == Form::kInfrared;
  return sample.form == form_ || (half && form_ == Form::kHalves);
}

// Notes a line of a form that the stream does not have. True once the stream has taken that form.
bool LineReader::adopt(const Sample& sample, std::vector<double>& out) {
  const auto back = [this](std::uint64_t lines) -> Sample& {
    return run_.held[(run_.count + kLinesToBelieve - lines) % kLinesToBelieve];
  };
  const auto is_half = [](Form form) { return form == Form::kRed || form == Form::kInfrared; };
  if (sample.form == Form::kAfterBeat) back(1).form = sample.form;  // it had nothing to match
  const Form last = back(1).form;
  const bool turns = run_.count > 0 && is_half(sample.form) && is_half(last) && last != sample.form;
  const bool counts = sample.form != Form::kCountedPair || sample.lead == back(1).lead + 1;
  const bool repeats = run_.count < 2 || back(2).form == sample.form;
  if (!(turns || last == sample.form) || !counts || !repeats) run_.count = 0;
  if (run_.count == 0) run_.bytes = 0;
  back(0) = sample;
  ++run_.count;
  const bool first_form = form_ == Form::kNone;
  if (run_.count < (first_form ? kLinesToBelieve : kLinesToChange)) {
    run_.bytes += length_;
    return false;
  }
  form_ = turns ? Form::kHalves : sample.form;
  half_ = {};
  counter_ = {};
  if (first_form) losses_.skipped_bytes -= run_.bytes;
  for (std::uint64_t lines = first_form ? kLinesToBelieve : 1; lines > 0; --lines) {
    take(back(lines), out);
  }
  run_.count = 0;
  return true;
}

void LineReader::take(const Sample& sample, std::vector<double>& out) {
  good_length_ = length_;
  if (form_ == Form::kHalves && (sample.form == Form::kRed || sample.form == Form::kInfrared)) {
    // `lead` is set while the first line of a sample waits for its second.
    if (half_.form == Form::kNone) half_.form = sample.form;
    const bool opens = sample.form == half_.form;
    if (opens == (half_.lead > 0)) {
      lose(1, out);
    } else if (!opens) {
      const bool red_first = half_.form == Form::kRed;
      out.insert(out.end(), {red_first ? half_.ir : sample.ir, red_first ? sample.ir : half_.ir});
    }
    half_ = {half_.form, 0, sample.ir, opens ? 1.0 : 0.0};
    return;
  }
  form_ = sample.form;
  follow_counter(form_ == Form::kAfterBeat ? kNaN : sample.lead, out);
  if (form_ == Form::kBare && is_opening(sample.ir, out)) return;
  out.insert(out.end(), {channels() == 2 ? sample.red : kNaN, sample.ir});
}

void LineReader::follow_counter(double count, std::vector<double>& out) {
  const bool next = count == counter_.last + 1 || (count == 0 && counter_.last == counter_.highest);
  if (!next) lose(counter_.doubted, out);
  counter_.doubted = 0;
  counter_.steps = std::isnan(count) ? 0 : counter_.steps + (count == counter_.last + 1 ? 1 : 0);
  counter_.last = count;
  counter_.highest = next ? std::max(counter_.highest, count) : count;
}

// Holds back a value that repeats after the banner, and drops the run if it is a plotter's fill.
bool LineReader::is_opening(double value, std::vector<double>& out) {
  if (!opening_.watching) return false;
  if (opening_.count == 0 || value == opening_.value) {
    opening_.value = value;
    if (++opening_.count == kPlotterFill) opening_ = {};
    return true;
  }
  for (; opening_.count > 0; --opening_.count) out.insert(out.end(), {kNaN, opening_.value});
  opening_ = {};
  return false;
}

void LineReader::lose(std::uint64_t samples, std::vector<double>& out) {
  losses_.lost_samples += samples;
  out.insert(out.end(), 2 * samples, kNaN);
}

}  // namespace pulseox::devices
