#pragma once
#include "daemon/inputs/midi_parser.hpp"

namespace notecue {

// Passes on the MIDI in one OSC packet, a message or a bundle; docs/inputs.md lists the forms. Returns how many
// messages were damaged, or were addressed as notes without being one. Any bytes are safe. Real-time safe.
int parse_osc(Bytes packet, Time time, MessageSink& sink) noexcept;

}  // namespace notecue
