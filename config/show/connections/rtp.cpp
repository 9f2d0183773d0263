#include "config/show/connections/rtp.hpp"

#include "config/input_error.hpp"
#include "config/show/read_senders.hpp"

namespace notecue {
namespace {

HostPort rtp_address(Url url) {
  if (!url.credentials.empty()) throw InputError(url.place, "RTP-MIDI has no user or password", "Remove them");
  if (url.rest.ends_with('/')) url.rest.pop_back();
  if (url.rest.ends_with(']') || url.rest.find(':') == std::string::npos) url.rest += ":5004";
  HostPort address = url.host_port();
  if (address.port == 65535)
    throw InputError(url.place, "RTP-MIDI also needs the port after 65535", "Choose a lower one, such as 5004");
  return address;
}

bool is_every_address(const HostPort& address) { return address.host == "0.0.0.0" || address.host == "::"; }

std::string read_session_name(const Settings& settings) {
  constexpr std::size_t longest = 63;  // as a name in Bonjour
  const auto value = settings.table.find("session");
  if (!value) return {};
  std::string name = value->name();
  if (name.size() > longest) value->fail("a session's name may have at most 63 bytes", "Shorten it");
  return name;
}

}  // namespace

RtpSource RtpSource::parse(const Url& url) {
  RtpSource source{rtp_address(url), url.scheme == "rtp://" ? RtpRole::listener : RtpRole::caller};
  if (source.role == RtpRole::caller && is_every_address(source.address)) {
    throw InputError(url.place, source.address.host + " cannot be called",
                     "Give the other computer's address, or write rtp:// to listen");
  }
  return source;
}

void RtpSource::read(const Settings& settings) {
  session = read_session_name(settings);
  senders = read_senders(settings.table);
}

std::string RtpSource::address_text() const {
  return (role == RtpRole::listener ? "rtp://" : "rtp.call://") + to_string(address);
}

std::string RtpSource::default_name() const { return address_text(); }

RtpTarget RtpTarget::parse(const Url& url) {
  const HostPort address = rtp_address(url);
  return {address, url.scheme == "rtp://" && !is_every_address(address) ? RtpRole::caller : RtpRole::listener};
}

void RtpTarget::read(const Settings& settings) {
  session = read_session_name(settings);
  peers = read_machines(settings.table, "peers");
}

std::string RtpTarget::address_text() const {
  return (role == RtpRole::caller ? "rtp://" : "rtp.listen://") + to_string(address);
}

}  // namespace notecue
