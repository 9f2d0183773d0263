#include "daemon/editor/port_list.hpp"

#include "daemon/ports/midi_ports.hpp"
#include "daemon/ports/port_choice.hpp"

namespace notecue {

JsonLine port_json(const MidiPort& port, Direction direction) {
  JsonLine json;
  json.text("name", port.name).text("api", port.api == MidiApi::alsa ? "alsa" : "jack");
  return json.text("for", direction == Direction::input ? "input" : "output").texts("aliases", port.aliases);
}

JsonLine session_json(const NetworkSession& session) {
  JsonLine json;
  json.text("name", session.name).text("api", "rtp").text("for", "output").texts("aliases", {});
  return json.text("to", "rtp://" + to_string(session.address)).text("host", session.host);
}

JsonLine ports_json(std::span<const NetworkSession> sessions) {
  constexpr std::size_t most_ports = 500;
  std::vector<JsonLine> ports;
  for (const auto& [direction, port] : MidiPorts::list()) {
    if (!is_own_port(port.name)) ports.push_back(port_json(port, direction));
  }
  for (const NetworkSession& session : sessions) ports.push_back(session_json(session));
  ports.resize(std::min(ports.size(), most_ports));
  return JsonLine().objects("ports", ports);
}

}  // namespace notecue
