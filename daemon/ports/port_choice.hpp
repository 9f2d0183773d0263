#pragma once
#include <span>
#include <string_view>

#include "daemon/ports/midi_system.hpp"

namespace notecue {

// A port that an input is connected to, and what that input asked for.
struct HeldPort {
  MidiPortSource wanted;
  std::string name;
};

// Whether the port belongs to a client named "notecue" or "notecue.X", also renamed by JACK or seen through a bridge.
bool is_own_port(std::string_view name);

// Whether both are the same of Linux's "Midi Through" ports, which pass on whatever they get, also through a bridge.
bool is_same_through_port(std::string_view one, std::string_view other);

// The port that `wanted` means, or null. Of two devices with one name, the one that another input holds keeps its
// number, whichever is unplugged and in whatever order they are listed afterwards.
const MidiPort* choose_port(const MidiPortSource& wanted, std::span<const MidiPort> ports,
                            std::span<const HeldPort> held);

}  // namespace notecue
