#include "daemon/cli/ports.hpp"

#include <fmt/core.h>

#include "config/text.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/discovery/sessions.hpp"
#include "daemon/editor/port_list.hpp"
#include "daemon/ports/port_choice.hpp"
#include "daemon/system/log.hpp"
#include "daemon/system/machine_clock.hpp"

namespace notecue {
namespace {

void print_port(const MidiPort& port, Direction direction, bool json) {
  if (json) return print(port_json(port, direction).line());
  const char* api = port.api == MidiApi::alsa ? "alsa" : "jack";
  print(fmt::format("{}  {}{}\n", api, printable(port.name), direction == Direction::input ? "" : "  (for an output)"));
  for (const std::string& alias : port.aliases) print(fmt::format("        also {}\n", printable(alias)));
}

void print_session(const NetworkSession& session, bool json) {
  if (json) return print(session_json(session).line());
  print(fmt::format("rtp   rtp://{}  ({} on {})\n", to_string(session.address), printable(session.name),
                    printable(session.host)));
}

}  // namespace

int ports_command(const PortsOptions& options) {
  std::string no_alsa;
  std::string no_jack;
  bool found = false;
  for (const auto& system : {open_alsa(no_alsa), open_jack(no_jack)}) {
    if (!system) continue;
    for (const Direction direction : {Direction::input, Direction::output}) {
      for (const MidiPort& port : system->ports(direction)) {
        if (is_own_port(port.name)) continue;
        print_port(port, direction, options.json);
        found = true;
      }
    }
  }
  flush_output();
  const std::vector<NetworkSession> sessions = find_sessions(machine_clock);
  for (const NetworkSession& session : sessions) print_session(session, options.json);
  if (!sessions.empty() && !options.json)
    print(
        "\nTo send to a session on the network, write to = \"rtp://HOST:PORT\"; to hear it, "
        "from = \"rtp.call://HOST:PORT\".\n");
  if (!found && !sessions.empty()) return 0;
  if (!no_alsa.empty() && !no_jack.empty()) {
    log::warn(fmt::format("no MIDI ports: {}, and {}", no_alsa, no_jack));
  } else if (!found) {
    log::warn("no MIDI ports: plug in an instrument and switch it on" + (no_alsa.empty() ? "" : "; " + no_alsa));
  } else if (!options.json) {
    print(
        "\nIn an [[input]], write from = \"midi:PART OF A NAME\"; in an [[output]], to = \"midi:PART OF A NAME\".\n"
        "Leave out the numbers at the end: they change.\n");
  }
  return 0;
}

}  // namespace notecue
