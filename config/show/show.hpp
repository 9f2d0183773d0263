#pragma once
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "matchers/core/note_filter.hpp"
#include "matchers/core/pattern.hpp"

// A show file as checked values. Paths are already resolved against the file's folder.
namespace notecue {

// What patterns are loaded for. One that matches everything is refused as a cue, but its occurrences can be listed.
enum class Purpose : std::uint8_t { cues, listing };

struct HostPort {
  std::string host;  // a name or an address, IPv6 without its brackets
  std::uint16_t port = 0;
  bool operator==(const HostPort&) const = default;
};

enum class MidiApi : std::uint8_t { any, alsa, jack };

struct MidiPortSource {  // midi:NAME
  std::string name;      // part of the port's name, in either case
  int nth = 1;           // which of the ports that match
  MidiApi api = MidiApi::any;
  bool operator==(const MidiPortSource&) const = default;
};
struct VirtualPortSource {  // virtual:NAME
  std::string name;
  MidiApi api = MidiApi::any;
  bool operator==(const VirtualPortSource&) const = default;
};
struct DeviceSource {  // device:PATH
  std::filesystem::path path;
  std::optional<int> baud;  // none: leave a serial line's speed as it is
  bool operator==(const DeviceSource&) const = default;
};
struct UdpSource {  // udp://HOST:PORT
  HostPort address;
  bool operator==(const UdpSource&) const = default;
};
struct OscSource {  // osc.udp://HOST:PORT
  HostPort address;
  bool operator==(const OscSource&) const = default;
};
struct FileSource {  // file:PATH
  std::filesystem::path path;
  double speed = 1;
  bool loop = false;
  bool operator==(const FileSource&) const = default;
};
using Source = std::variant<MidiPortSource, VirtualPortSource, DeviceSource, UdpSource, OscSource, FileSource>;

struct InputConfig {
  std::string name;
  std::string place;  // "show.toml:3:1", for messages
  Source source;
  NoteFilter filter;
};

struct OscUdpTarget {  // osc.udp://HOST:PORT
  HostPort address;
  bool operator==(const OscUdpTarget&) const = default;
};
using Target = std::variant<OscUdpTarget>;

struct OutputConfig {
  std::string name;
  std::string place;
  Target target;
};

// tcp://HOST:PORT, or unix:PATH
using SocketAddress = std::variant<HostPort, std::filesystem::path>;

struct ServerConfig {
  std::optional<SocketAddress> listen;
};

struct Show {
  std::filesystem::path file;
  std::vector<InputConfig> inputs;
  std::vector<Pattern> patterns;  // with distinct names, none with a fault_of()
  std::vector<OutputConfig> outputs;
  ServerConfig server;
};

}  // namespace notecue
