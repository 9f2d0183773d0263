#pragma once
#include <string>
#include <vector>

#include "daemon/ports/midi_system.hpp"

// The text of the show that `init` writes.
namespace notecue {

struct FoundPorts {
  bool has_system = false;                // ALSA's sequencer or a JACK server
  std::vector<MidiPort> inputs, outputs;  // ALSA's first
};

struct StarterShow {
  std::string text;
  std::vector<std::string> sources;  // the `from` of each input that is not commented out
};

StarterShow starter_show(const FoundPorts& ports);

}  // namespace notecue
