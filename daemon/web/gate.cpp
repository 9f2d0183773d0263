#include "daemon/web/gate.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <openssl/sha.h>

#include <algorithm>
#include <array>

#include "config/show/address.hpp"
#include "config/text.hpp"
#include "daemon/system/access.hpp"

namespace notecue {
namespace {

// In lower case, without its port, brackets or final dot. Empty if the header is not well formed.
std::string name_in_host(std::string_view host) {
  const std::size_t colon = host.rfind(':');
  if (colon != std::string_view::npos && !host.ends_with(']')) {
    if (!parse_number<std::uint16_t>(host.substr(colon + 1))) return {};
    host = host.substr(0, colon);
  }
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (host.ends_with('.')) host.remove_suffix(1);
  std::string name = lower_case(host);
  return name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_:") == std::string::npos ? name : "";
}

bool is_ip_address(const std::string& name) {
  in6_addr ignored{};
  return ::inet_pton(AF_INET, name.c_str(), &ignored) == 1 || ::inet_pton(AF_INET6, name.c_str(), &ignored) == 1;
}

// When another machine has its name, Avahi calls this one pi-2.local in place of pi.local, and then pi-3.local.
std::string avahi_stem_of(std::string_view label) {
  const std::size_t dash = label.rfind('-');
  const bool is_numbered = dash != std::string_view::npos && parse_number<std::uint32_t>(label.substr(dash + 1));
  return std::string(is_numbered ? label.substr(0, dash) : label);
}

// As a form writes it, with %XX and with + for a space.
std::string form_decoded(std::string_view text) {
  std::string spaced(text);
  std::ranges::replace(spaced, '+', ' ');
  return percent_decoded(spaced);
}

}  // namespace

std::string monitor_url(const HostPort& web) {
  const bool is_any = web.host == "0.0.0.0" || web.host == "::";
  return fmt::format("http://{}/", to_string(HostPort{is_any ? "localhost" : web.host, web.port}));
}

WebGate::WebGate(const ServerConfig& config, std::string_view machine)
    : token_(config.token), local_names_{"localhost"}, names_(config.web_hosts) {
  if (config.web) local_names_.push_back(lower_case(config.web->host));
  names_.push_back(lower_case(machine));
  const std::string own = lower_case(machine.substr(0, machine.find('.')));
  avahi_stem_ = avahi_stem_of(own);
  // Nobody can register a name under these.
  for (const char* domain : {"", ".local", ".lan", ".home.arpa", ".internal"}) names_.push_back(own + domain);
  if (token_.empty()) return;
  const std::string salted = "notecue monitor " + token_;
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  ::SHA256(reinterpret_cast<const unsigned char*>(salted.data()), salted.size(), digest.data());
  cookie_ = fmt::format("notecue-{}={:02x}", config.web ? config.web->port : 0, fmt::join(digest, ""));
}

WebGate::Verdict WebGate::judge(const WebRequest& request) const {
  // Any web site can point a name of its own at this machine, so only known names will do.
  const std::string name = name_in_host(request.host);
  const bool is_direct = is_ip_address(name) || std::ranges::count(local_names_, name) > 0;
  if (name.empty() || (!is_direct && !is_own_name(name))) return Verdict::bad_host;
  const std::string origin = lower_case(request.origin);
  const std::string host = lower_case(request.host);
  if (!origin.empty() && origin != "http://" + host && origin != "https://" + host) return Verdict::bad_origin;
  if (request.is_from_loopback && is_direct && !request.is_forwarded) return Verdict::local;
  return token_.empty() ? Verdict::has_no_token : judge_token(request);
}

bool WebGate::is_own_name(std::string_view name) const {
  if (std::ranges::count(names_, name) > 0) return true;
  const std::string_view label = name.substr(0, name.find('.'));
  return name.substr(label.size()) == ".local" && label != avahi_stem_ && avahi_stem_of(label) == avahi_stem_;
}

WebGate::Verdict WebGate::judge_token(const WebRequest& request) const {
  for (std::string_view rest = request.cookies; !rest.empty();) {
    if (is_token(take_word(rest, "; "), cookie_)) return Verdict::trusted;
  }
  std::optional<std::string> given;
  constexpr std::string_view bearer = "bearer ";
  if (lower_case(request.authorization).starts_with(bearer))
    given = trimmed(request.authorization.substr(bearer.size()));
  constexpr std::string_view key = "token=";
  for (std::string_view rest = request.query; !rest.empty();) {
    if (const std::string_view pair = take_word(rest, "&"); pair.starts_with(key))
      given = form_decoded(pair.substr(key.size()));
  }
  if (!given) return Verdict::needs_token;
  // A phone's keyboard adds a space, and so does pasting.
  return is_token(trimmed(*given), trimmed(token_)) ? Verdict::trusted : Verdict::wrong_token;
}

}  // namespace notecue
