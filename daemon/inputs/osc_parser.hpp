#pragma once
#include <array>
#include <functional>
#include <optional>
#include <string_view>

#include "daemon/inputs/midi_parser.hpp"

namespace notecue {

// A message to /notecue/VERB or /notecue/VERB/NAME. The views are into the packet.
struct OscWords {
  std::string_view verb;
  std::array<std::string_view, 3> words{};  // the NAME, then the text arguments
  std::size_t count = 0;
  std::optional<double> number{};  // if that comes before any word
};
using OnOscWords = std::function<void(const OscWords&)>;

// How many messages of a packet came to nothing.
struct OscFaults {
  int unreadable = 0;  // damaged, or addressed as a note without being one
  int mistyped = 0;    // a note with its arguments in its address
};

// Passes on the MIDI and the commands in one OSC packet, a message or a bundle; docs/reference/inputs.md and
// docs/reference/control.md list the forms. Of a damaged packet, nothing is passed on. Any bytes are safe. Real-time
// safe.
OscFaults parse_osc(Bytes packet, Time time, MessageSink& sink, const OnOscWords& on_command = {}) noexcept;

}  // namespace notecue
