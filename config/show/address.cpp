#include "config/show/address.hpp"

#include <sys/un.h>

#include <algorithm>
#include <initializer_list>
#include <vector>

#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

struct Address {
  std::string_view scheme;
  std::string rest;
};

// `forms` are the choices as the manual writes them: a scheme, then capitals for the rest.
Address split(std::string_view text, std::initializer_list<std::string_view> forms, const std::string& place) {
  const std::string lower = lower_case(text);
  for (const std::string_view form : forms) {
    const std::string_view scheme = form.substr(0, form.find_last_of(form.find('/') == form.npos ? ':' : '/') + 1);
    if (!lower.starts_with(scheme)) continue;
    const std::string_view rest = trimmed(text.substr(scheme.size()));
    if (rest.empty()) throw InputError(place, in_quotes(text) + " is incomplete", "Write " + std::string(form));
    return {scheme, std::string(rest)};
  }
  const std::vector<std::string_view> known(forms);
  std::vector<std::string_view> kinds;
  for (const std::string_view form : forms) kinds.push_back(form.substr(0, form.find(':')));
  std::string cure = suggestion("", known);
  if (const auto near = nearest(text.substr(0, text.find(':')), kinds)) {
    cure = "Write " + std::string(known[std::ranges::find(kinds, *near) - kinds.begin()]);
  }
  throw InputError(place, in_quotes(text) + " is not a kind of address that can be used here", cure);
}

// file:///take.mid is the URL of /take.mid.
std::filesystem::path path_of(const Address& address) {
  return address.rest.substr(address.rest.starts_with("//") ? 2 : 0);
}

std::string text_of(const MidiPortSource& source) { return "midi:" + source.name; }
std::string text_of(const VirtualPortSource& source) { return "virtual:" + source.name; }
std::string text_of(const DeviceSource& source) { return "device:" + source.path.string(); }
std::string text_of(const UdpSource& source) { return "udp://" + to_string(source.address); }
std::string text_of(const OscSource& source) { return "osc.udp://" + to_string(source.address); }
std::string text_of(const FileSource& source) { return "file:" + source.path.string(); }
std::string text_of(const OscUdpTarget& target) { return "osc.udp://" + to_string(target.address); }

}  // namespace

HostPort parse_host_port(std::string_view text, std::string_view scheme, const std::string& place) {
  const auto fail = [&](const std::string& cause, std::string_view host) {
    return InputError(place, in_quotes(std::string(scheme) + std::string(text)) + " " + cause,
                      "Write it like " + std::string(scheme) + std::string(host) + ":9000");
  };
  // liblo prints its addresses with a slash at the end.
  const std::string_view bare = text.substr(0, text.size() - (text.ends_with('/') ? 1 : 0));
  const std::size_t colon = bare.rfind(':');
  if (colon == std::string_view::npos || bare.ends_with(']')) throw fail("has no port", "127.0.0.1");
  std::string_view host = bare.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  } else if (host.find(':') != std::string_view::npos) {
    throw fail("needs brackets around its IPv6 address", "[::1]");
  }
  if (host.empty()) throw fail("has no host (127.0.0.1 is this computer alone, 0.0.0.0 listens to all)", "127.0.0.1");
  if (host.find_first_of(" \t/@[]?#,") != std::string_view::npos) throw fail("has no valid host", "127.0.0.1");
  const auto port = parse_number<std::uint16_t>(bare.substr(colon + 1));
  if (!port || *port == 0) throw fail("must end in a port from 1 to 65535", "127.0.0.1");
  return {std::string(host), *port};
}

void check_socket_path(const std::filesystem::path& path, const std::string& place) {
  constexpr std::size_t longest = sizeof(sockaddr_un::sun_path) - 1;
  if (path.native().size() > longest) {
    throw InputError(place, "the socket's path " + in_quotes(path.string()) + " is too long",
                     "Choose one of at most " + count_of(longest, "byte"));
  }
}

SocketAddress parse_socket_address(std::string_view text, const std::string& place) {
  const Address address = split(text, {"tcp://HOST:PORT", "unix:PATH"}, place);
  if (address.scheme == "tcp://") return parse_host_port(address.rest, address.scheme, place);
  check_socket_path(path_of(address), place);
  return path_of(address);
}

Source parse_source(std::string_view text, const std::string& place) {
  const Address address = split(
      text, {"midi:NAME", "virtual:NAME", "device:PATH", "udp://HOST:PORT", "osc.udp://HOST:PORT", "file:PATH"}, place);
  if (address.scheme == "midi:") return MidiPortSource{.name = address.rest};
  if (address.scheme == "virtual:") return VirtualPortSource{.name = address.rest};
  if (address.scheme == "device:") return DeviceSource{.path = path_of(address), .baud = std::nullopt};
  if (address.scheme == "file:") return FileSource{.path = path_of(address)};
  const HostPort host_port = parse_host_port(address.rest, address.scheme, place);
  if (address.scheme == "udp://") return UdpSource{host_port};
  return OscSource{host_port};
}

Target parse_target(std::string_view text, const std::string& place) {
  const Address address = split(text, {"osc.udp://HOST:PORT"}, place);
  return OscUdpTarget{parse_host_port(address.rest, address.scheme, place)};
}

std::string to_string(const HostPort& address) {
  const bool ipv6 = address.host.find(':') != std::string::npos;
  return (ipv6 ? '[' + address.host + ']' : address.host) + ':' + std::to_string(address.port);
}

std::string to_string(const SocketAddress& address) {
  if (const auto* tcp = std::get_if<HostPort>(&address)) return "tcp://" + to_string(*tcp);
  return "unix:" + std::get<std::filesystem::path>(address).string();
}

std::string to_string(const Source& source) {
  return std::visit([](const auto& kind) { return text_of(kind); }, source);
}

std::string to_string(const Target& target) {
  return std::visit([](const auto& kind) { return text_of(kind); }, target);
}

}  // namespace notecue
