#pragma once
#include <span>

#include "daemon/discovery/sessions.hpp"
#include "daemon/events/json_line.hpp"
#include "daemon/ports/midi_system.hpp"

// What an input or an output could name, for the `ports` of the socket and of the command line.
namespace notecue {

JsonLine port_json(const MidiPort& port, Direction direction);
JsonLine session_json(const NetworkSession& session);
// The machine's MIDI ports, and then these. Blocks.
JsonLine ports_json(std::span<const NetworkSession> sessions);

}  // namespace notecue
