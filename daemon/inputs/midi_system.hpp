#pragma once
#include <memory>
#include <string>
#include <vector>

#include "config/show/show.hpp"

namespace notecue {

// A port that sends MIDI.
struct MidiPort {
  MidiApi api = MidiApi::alsa;
  std::string name;                  // as RtMidi spells it
  std::vector<std::string> aliases;  // JACK calls hardware "system:midi_capture_1", and keeps the maker's name here
};

// One long-lived client of ALSA's sequencer or a JACK server, for what RtMidi does not tell: that a connection or the
// server has gone. One thread at a time.
class MidiSystem {
 public:
  virtual ~MidiSystem() = default;
  // False for good once the server has gone.
  [[nodiscard]] virtual bool alive() const noexcept { return true; }
  [[nodiscard]] virtual std::vector<MidiPort> ports() const = 0;
  // Whether `sender` is connected to a port whose own name, without its client's, is `receiver`.
  [[nodiscard]] virtual bool connects(const std::string& sender, const std::string& receiver) const = 0;
};

// Null if the system is not there, with the cause in `why_not`. They print nothing and start no server.
std::unique_ptr<MidiSystem> open_alsa(std::string& why_not);
std::unique_ptr<MidiSystem> open_jack(std::string& why_not);

inline constexpr const char* watcher_client = "notecue.ports";

}  // namespace notecue
