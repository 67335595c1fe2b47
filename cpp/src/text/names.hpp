// The words for red, infrared and a waveform, in a file's header and in a live line's labels alike.
#pragma once

#include <string_view>

namespace pulseox::text {

// The colours that a name speaks of, in any letter case.
struct Colours {
  bool red = false;
  bool ir = false;
  bool other_words = false;  // as in "ir_peak", but not in "ppg_ir" or "irValue"
};

Colours colours_in(std::string_view name);

// Whether a name marks a setting, a state or a processed copy, as "IR current" and "red_dc" do.
bool is_derived(std::string_view name);

// Whether a name speaks of a pulse waveform, as "PPG" and "Pulse Waveform" do.
bool is_waveform(std::string_view name);

// Whether a name is what a sketch calls its one signal, as "Signal" and "raw" are.
bool is_some_signal(std::string_view name);

}  // namespace pulseox::text
