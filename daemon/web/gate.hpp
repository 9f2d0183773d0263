#pragma once
#include <string>
#include <string_view>
#include <vector>

#include "config/show/show.hpp"

namespace notecue {

// What matters about an HTTP request. A header that is absent is empty.
struct WebRequest {
  bool is_from_loopback = false;
  bool is_forwarded = false;  // a proxy says that it passes it on
  std::string_view host{};
  std::string_view origin{};
  std::string_view authorization{};
  std::string_view cookies{};
  std::string_view query{};
};

// What to type into a browser on this machine.
std::string monitor_url(const HostPort& web);

// Decides who may see the monitor; docs/reference/control.md gives the rules.
class WebGate {
 public:
  enum class Verdict : std::uint8_t { local, trusted, needs_token, wrong_token, has_no_token, bad_host, bad_origin };

  // `machine` is this computer's own name.
  WebGate(const ServerConfig& config, std::string_view machine);

  [[nodiscard]] Verdict judge(const WebRequest& request) const;
  // NAME=VALUE, which stands in for the token and does not give it away: a browser sends it to every port of a host.
  [[nodiscard]] const std::string& cookie() const noexcept { return cookie_; }
  [[nodiscard]] const std::string& token() const noexcept { return token_; }

 private:
  [[nodiscard]] bool is_own_name(std::string_view name) const;
  [[nodiscard]] Verdict judge_token(const WebRequest& request) const;

  std::string token_;
  std::string cookie_;
  std::vector<std::string> local_names_;
  std::vector<std::string> names_;
  std::string avahi_stem_;
};

}  // namespace notecue
