#include "daemon/cli/starter_show.hpp"

#include <fmt/core.h>

#include <set>

#include "config/show/value.hpp"
#include "config/text.hpp"
#include "daemon/ports/port_choice.hpp"

namespace notecue {
namespace {

constexpr std::string_view starter_head =
    R"(# A notecue show: where notes come from, which phrases to listen for, and whom to tell.
# `notecue check FILE` says how it is understood, and `notecue run FILE` plays it.
version = 1
# middle_c = "C3"   # if your software calls middle C so; otherwise it is C4

)";

constexpr std::string_view starter_middle = R"(# Phrases to listen for. `notecue learn NAME` adds one that you play.
[[pattern]]
name = "example"
# sensitivity = 0.5   # towards 1 forgives more slips; towards 0 fires less by chance
notes = "C4:1/2 E4:1/2 G4:1/2 C5:1 A4:1/2 F#4:1/2 D4:1/2 G4"   # note:beats; heard in any key, at any tempo

# [[pattern]]
# file = "score.musicxml"   # or a MIDI or ABC file
# part = 1
# bars = "5-8"              # or "5 to downbeat of 9"

# Until a cue names it, it gets /notecue/match for every match. To see them: oscdump 9000
[[output]]
name = "osc"
to = "osc.udp://127.0.0.1:9000"

)";

constexpr std::string_view starter_tail = R"(# What to send when a phrase is played.
# [[cue]]
# on = "example"
# send = [{ output = "osc", address = "/cue/1/go" }]

[server]
listen = "tcp://127.0.0.1:7400"   # for `notecue watch` and `notecue ctl`
web = "127.0.0.1:7401"            # the monitor, at http://127.0.0.1:7401
)";

// The part of a port's name that is the same after a restart, and that a show file can hold.
std::string lasting_name(const MidiPort& port) {
  std::string_view name = port.name;
  if (port.api == MidiApi::alsa) {
    // "Keystation 49:Keystation 49 MIDI 1 20:0"
    const std::size_t space = name.rfind(' ');
    if (space != std::string_view::npos && name.find_first_not_of("0123456789:", space + 1) == std::string_view::npos)
      name = name.substr(0, space);
  } else if (const std::size_t end = name.find("): "); name.starts_with("a2j:") && end != std::string_view::npos) {
    name.remove_prefix(end + 3);  // "a2j:Keystation 49 [20] (capture): Keystation 49 MIDI 1"
  } else if (name.starts_with("system:") && !port.aliases.empty()) {
    name = port.aliases[0];
  }
  std::size_t size = 0;
  while (size < name.size() && character_size(name.substr(size)) > 0 && (name[size] & 0xE0) != 0 && name[size] != 0x7F)
    size += character_size(name.substr(size));
  return std::string(trimmed(name.substr(0, size)));
}

// The lines that choose `port`, one of `all`.
std::string port_keys(std::string_view key, const MidiPort& port, const std::vector<MidiPort>& all) {
  MidiPortSource wanted;
  wanted.name = lasting_name(port);
  while (wanted.nth < std::ssize(all) && choose_port(wanted, all, {}) != &port) ++wanted.nth;
  return fmt::format("{} = {}\n{}", key, toml_string("midi:" + wanted.name),
                     wanted.nth > 1 ? fmt::format("nth = {}\n", wanted.nth) : "");
}

std::string commented_out(std::string_view lines) {
  std::string text;
  for (auto line = take_word(lines, "\n"); !line.empty(); line = take_word(lines, "\n"))
    text += fmt::format("# {}\n", line);
  return text;
}

bool is_instrument(const MidiPort& port) {
  const std::string name = lasting_name(port);
  return !is_own_port(port.name) && !name.empty() && lower_case(name).find("through") == std::string::npos;
}

// What the ports of one device or program share: ALSA's client number, or JACK's name up to its last part.
std::string device_of(const MidiPort& port) {
  if (port.api == MidiApi::alsa)
    return port.name.substr(0, port.name.rfind(':')).substr(port.name.rfind(' ', port.name.rfind(':')) + 1);
  const std::string& name = port.name.starts_with("system:") && !port.aliases.empty() ? port.aliases[0] : port.name;
  return name.substr(0, name.find_last_of(":/"));
}

using Hints = std::span<const std::optional<InstrumentHint>>;

// For the next of the show's sources.
std::optional<InstrumentHint> heard_of_next(Hints heard, const StarterShow& show) {
  return show.sources.size() < heard.size() ? heard[show.sources.size()] : std::nullopt;
}

// A device's later ports are mostly for its buttons, and JACK mostly shows ALSA's devices again, so those stay
// comments.
void add_inputs(const FoundPorts& ports, Hints hints, StarterShow& show) {
  std::set<std::string> devices;
  std::optional<MidiApi> api;
  int count = 0;
  for (const MidiPort& port : ports.inputs) {
    if (!is_instrument(port)) continue;
    if (!api) api = port.api;
    const std::string name = ++count == 1 ? "keys" : fmt::format("keys{}", count);
    const bool heard = port.api == api && devices.insert(device_of(port)).second;
    auto hint = heard ? heard_of_next(hints, show) : std::nullopt;
    if (!hint) hint = hint_from_port(lasting_name(port));
    const std::string table = fmt::format("[[input]]\nname = \"{}\"\n{}{}", name, port_keys("from", port, ports.inputs),
                                          hint ? hint->keys() : "");
    show.text += (heard ? table : "# Also found. To hear it, remove the # signs.\n" + commented_out(table)) + '\n';
    if (!heard) continue;
    show.sources.push_back("midi:" + lasting_name(port));
    show.hints.push_back(hint);
  }
  if (count > 0) return;
  const auto& hint = show.hints.emplace_back(heard_of_next(hints, show));
  show.sources.emplace_back(ports.has_system ? "virtual:in" : "udp://127.0.0.1:5006");
  show.text += fmt::format(
      "# No instrument was found. Once `notecue ports` lists yours, write from = \"midi:PART OF ITS NAME\".\n"
      "[[input]]\nname = \"keys\"\nfrom = \"{}\"   # {}\n{}\n",
      show.sources[0],
      ports.has_system ? "the port notecue:in, for others to connect to" : "raw MIDI bytes in datagrams",
      hint ? hint->keys() : "");
}

}  // namespace

StarterShow starter_show(const FoundPorts& ports, Hints heard) {
  StarterShow show{std::string(starter_head), {}};
  add_inputs(ports, heard, show);
  show.text += starter_middle;
  int count = 0;
  for (const MidiPort& port : ports.outputs) {
    if (!is_instrument(port)) continue;
    show.text +=
        commented_out(fmt::format("[[output]]\nname = \"midi{}\"\n{}", ++count, port_keys("to", port, ports.outputs))) +
        '\n';
  }
  show.text += starter_tail;
  return show;
}

}  // namespace notecue
