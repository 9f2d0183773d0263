#pragma once
#include <memory>
#include <string>
#include <vector>

#include "config/show/show.hpp"
#include "daemon/ports/own_port.hpp"

namespace notecue {

class Wakeup;

// Another program's port, or a device's.
struct MidiPort {
  MidiApi api = MidiApi::alsa;
  std::string name;                  // in ALSA, "CLIENT:PORT 20:0"
  std::vector<std::string> aliases;  // JACK calls hardware "system:midi_capture_1", and keeps the maker's name here
};

// ALSA's sequencer or a JACK server. It must outlive the ports that it opens. One thread at a time; a call that opens
// or closes anything waits for as long as a JACK server is frozen.
class MidiSystem {
 public:
  virtual ~MidiSystem() = default;
  // False for good once the server has gone.
  [[nodiscard]] virtual bool alive() const noexcept { return true; }
  [[nodiscard]] virtual std::vector<MidiPort> ports(Direction direction) const = 0;
  // Both throw std::exception. `progress` is notified when the port has more room, or a message's state has changed.
  virtual std::unique_ptr<InputPort> open_input(const PortRequest& request) = 0;
  virtual std::unique_ptr<OutputPort> open_output(const PortRequest& request, std::shared_ptr<Wakeup> progress) = 0;
};

// Null if the system is not there, with the cause in `why_not`. They print nothing and start no server.
std::unique_ptr<MidiSystem> open_alsa(std::string& why_not);
// Only for listing ports: it leaves the client name "notecue" to a daemon, and takes no part in the server's cycles.
std::unique_ptr<MidiSystem> open_jack(std::string& why_not);
// For opening ports. A process may have one JACK system at a time, of either kind.
std::unique_ptr<MidiSystem> join_jack(std::string& why_not);

inline constexpr const char* listing_client = "notecue.ports";

}  // namespace notecue
