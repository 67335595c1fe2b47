#include "names.hpp"

#include <algorithm>
#include <cstddef>
#include <iterator>

#include "number.hpp"

namespace pulseox::text {
namespace {

constexpr std::string_view kRedWords[] = {"red", "660"};
constexpr std::string_view kInfraredWords[] = {"ir", "nir", "infrared", "880", "905", "940"};
// These add nothing to a colour, and may be run together with it. Each precedes its own prefixes.
constexpr std::string_view kFillerWords[] = {
    "raw",    "ppg",   "led",    "adc", "pleth",   "value", "val",   "data",
    "counts", "count", "signal", "sig", "channel", "ch",    "light", "sample"};
constexpr std::string_view kDerivedWords[] = {
    "drv",   "drive", "current",  "ma",    "gain",       "amb",      "ambient",    "ac",
    "dc",    "filt",  "filtered", "diff",  "difference", "delta",    "status",     "state",
    "tag",   "flag",  "valid",    "alarm", "reminder",   "conf",     "confidence", "quality",
    "ratio", "mean",  "avg",      "rms",   "zone",       "interval", "temp"};
// A pulse waveform of no stated colour. The stems may go on, as "plethysmogram" does.
constexpr std::string_view kWaveformWords[] = {"ppg", "bvp"};
constexpr std::string_view kWaveformStems[] = {"pleth", "photopleth", "pulsewave", "plesmo"};
constexpr std::string_view kSignalNames[] = {"signal", "s", "raw", "value", "adc", "green", "wave"};

bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_in_word(char c) {
  return is_upper(c) || is_lower(c) || static_cast<unsigned char>(c) > 127;
}

// Removes `word` from the front of `text`, if it is there in any letter case.
bool take_prefix(std::string_view& text, std::string_view word) {
  if (!same_letters(word, text.substr(0, word.size()))) return false;
  text.remove_prefix(word.size());
  return true;
}

template <class Words>
bool take_any(std::string_view& text, const Words& words) {
  return std::any_of(std::begin(words), std::end(words),
                     [&text](std::string_view word) { return take_prefix(text, word); });
}

std::string_view without_fillers(std::string_view word) {
  while (take_any(word, kFillerWords)) {
  }
  return word;
}

// Takes the next run of letters or of digits; empty at the end. A capital after two small letters
// starts a new word, as in "sensorRed".
std::string_view take_word(std::string_view& name) {
  while (!name.empty() && !is_in_word(name[0]) && !is_digit(name[0])) name.remove_prefix(1);
  const auto belongs = !name.empty() && is_digit(name[0]) ? is_digit : is_in_word;
  std::size_t end = 0;
  for (; end < name.size() && belongs(name[end]); ++end) {
    if (end >= 2 && is_upper(name[end]) && is_lower(name[end - 1]) && is_lower(name[end - 2]))
      break;
  }
  const std::string_view word = name.substr(0, end);
  name.remove_prefix(end);
  return word;
}

}  // namespace

Colours colours_in(std::string_view name) {
  Colours found;
  bool after_infra = false;
  for (auto word = take_word(name); !word.empty(); word = take_word(name)) {
    std::string_view rest = without_fillers(word);
    const bool infra = take_prefix(word, "infra") && word.empty();
    const bool red = take_any(rest, kRedWords);
    const bool ir = !red && take_any(rest, kInfraredWords);
    if (without_fillers(rest).empty()) {
      found.red = found.red || (red && !after_infra);
      found.ir = found.ir || ir || (red && after_infra);
    } else if (!infra) {
      found.other_words = true;
    }
    after_infra = infra;
  }
  return found;
}

bool is_derived(std::string_view name) {
  for (auto word = take_word(name); !word.empty(); word = take_word(name)) {
    for (const std::string_view derived : kDerivedWords) {
      std::string_view rest = word;
      if (take_prefix(rest, derived) && rest.empty()) return true;
    }
  }
  return false;
}

bool is_waveform(std::string_view name) {
  bool after_pulse = false;
  for (auto word = take_word(name); !word.empty(); word = take_word(name)) {
    if (after_pulse && take_prefix(word, "wave")) return true;
    after_pulse = same_letters("pulse", word);
    take_prefix(word, "raw");
    if (take_any(word, kWaveformStems)) return true;
    if (take_any(word, kWaveformWords) && word.empty()) return true;
  }
  return false;
}

bool is_some_signal(std::string_view name) {
  return std::any_of(std::begin(kSignalNames), std::end(kSignalNames),
                     [name](std::string_view known) { return same_letters(known, name); });
}

}  // namespace pulseox::text
