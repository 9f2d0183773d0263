#include <net/if.h>
#include <netinet/in.h>
#include <poll.h>

#include <list>

#include "config/show/address.hpp"
#include "config/text.hpp"
#include "daemon/outputs/host_lookup.hpp"
#include "daemon/outputs/link.hpp"
#include "daemon/system/clock.hpp"

namespace notecue {
namespace {

constexpr Time between_tries = std::chrono::milliseconds(20);
constexpr Time between_greetings = std::chrono::seconds(1);
constexpr Time time_to_refuse = std::chrono::milliseconds(400);

// UDP has no connection, but a host that has no listener says so. That counts as a loss, and a datagram that draws no
// such answer as the return, so that a restarted program gets its on_connect again.
class UdpLink final : public Link {
 public:
  UdpLink(const OscUdpTarget& target, Outbox& outbox, const Resolver& resolver)
      : target_(target), outbox_(outbox), lookup_(target.address, outbox, resolver) {}

  bool send_at_once(std::string_view bytes) noexcept override {
    const Route* route = route_;
    if (route == nullptr) return false;
    // The first try fails if it is the one to learn that an earlier datagram was refused.
    for (int tries = 0; tries < 2; ++tries) {
      if (greeting_due_.exchange(false) || tries > 0) {
        for (const Routine::Line& line : outbox_.routine().greeting) {
          if (line.delay == Time::zero()) transmit(*route, line.bytes);
        }
      }
      const int error = transmit(*route, bytes);
      if (error != ECONNREFUSED && error != EHOSTUNREACH) return error == 0;
    }
    return false;
  }

  void work() override {
    if (!lookup_.tend() || !choose_route()) return;
    const Route& route = *chosen_;
    hear(route);
    const Time now = monotonic_now();
    if (greeting_due_ && (now >= next_greeting_ || outbox_.next() != nullptr)) {
      outbox_.greet();
      next_greeting_ = now + between_greetings;
      if (flush(route)) greeting_due_ = false;
    } else {
      flush(route);
    }
    route_ = chosen_;
    if (outbox_.is_connected() || transmitted_ == transmitted_when_refused_) return;
    hope_ = std::min(hope_, now + time_to_refuse);
    if (now >= hope_) outbox_.connected("sending to " + to_string(target_.address));
  }

  void wait(Time limit) override {
    const Route* route = route_;
    if (route != nullptr && !outbox_.is_connected()) limit = std::min(limit, monotonic_now() + time_to_refuse / 4);
    if (stuck_) limit = std::min(limit, monotonic_now() + between_tries);
    pollfd socket{route != nullptr ? route->socket.get() : -1, POLLIN, 0};
    outbox_.bell()->wait_until(std::min(limit, lookup_.deadline()), &socket);
  }

  void hang_up() override {
    route_ = nullptr;
    routes_.clear();
  }

 private:
  struct Route {
    Endpoint endpoint;
    Descriptor socket;
  };

  // Gives 0 or an errno.
  int transmit(const Route& route, std::string_view bytes) noexcept {
    ++transmitted_;  // first, since the refusal may be heard before sendto returns
    const auto size =
        ::sendto(route.socket.get(), bytes.data(), bytes.size(), 0, route.endpoint.get(), route.endpoint.size);
    return size < 0 ? errno : 0;
  }

  bool flush(const Route& route) {
    stuck_ = false;
    while (const Letter* letter = outbox_.next()) {
      int error = transmit(route, letter->bytes);
      if (error == ECONNREFUSED || error == EHOSTUNREACH) error = transmit(route, letter->bytes);
      if (error != 0) {
        if (error != EAGAIN && error != ENOBUFS) refused("cannot send (" + error_text(error) + ")");
        stuck_ = true;
        return false;
      }
      outbox_.sent(outbox_.take());
    }
    return true;
  }

  void refused(const std::string& why) {
    greeting_due_ = true;
    transmitted_when_refused_ = transmitted_;
    hope_ = never;
    outbox_.absent(why);
  }

  // Throws away replies, and takes in refusals.
  void hear(const Route& route) {
    for (int count = 0; count < 256; ++count) {
      pollfd state{route.socket.get(), POLLIN, 0};
      if (::poll(&state, 1, 0) <= 0) return;
      const bool is_refusal = (state.revents & POLLERR) != 0;
      if (is_refusal) refused("nothing listens at " + to_string(target_.address));
      char byte = 0;
      if (!is_refusal || ::recv(state.fd, &byte, 1, MSG_ERRQUEUE) < 0) ::recv(state.fd, &byte, 1, 0);
    }
  }

  // False if there is none.
  bool choose_route() {
    const Route* old = chosen_;
    if (old != nullptr && old->endpoint == lookup_.current()) return true;
    auto route = std::ranges::find(routes_, lookup_.current(), &Route::endpoint);
    if (route == routes_.end()) {
      try {
        route = routes_.insert(routes_.end(), {lookup_.current(), open_socket(lookup_.current().family())});
      } catch (const NetworkError& error) {
        outbox_.absent(error.what());
        stuck_ = old == nullptr;
        return old != nullptr;
      }
    }
    greeting_due_ = true;
    next_greeting_ = Time::zero();
    chosen_ = &*route;
    outbox_.connected("sending to " + to_string(target_.address));
    return true;
  }

  [[nodiscard]] Descriptor open_socket(int family) const {
    const int interface = target_.interface.empty() ? 0 : static_cast<int>(::if_nametoindex(target_.interface.c_str()));
    if (interface == 0 && !target_.interface.empty()) {
      throw NetworkError("there is no network interface " + in_quotes(target_.interface) + " (see ip link)");
    }
    Descriptor socket(::socket(family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!socket) throw NetworkError("cannot make a socket: " + error_text());
    const bool ipv6 = family == AF_INET6;
    const int level = ipv6 ? IPPROTO_IPV6 : IPPROTO_IP;
    set_option(socket.get(), SOL_SOCKET, SO_BROADCAST, 1);
    set_option(socket.get(), level, ipv6 ? IPV6_RECVERR : IP_RECVERR, 1);
    set_option(socket.get(), level, ipv6 ? IPV6_MULTICAST_HOPS : IP_MULTICAST_TTL, target_.ttl);
    if (interface == 0) return socket;
    if (ipv6) set_option(socket.get(), level, IPV6_MULTICAST_IF, interface);
    if (!ipv6) set_option(socket.get(), level, IP_MULTICAST_IF, ip_mreqn{{}, {}, interface});
    // This one steers 255.255.255.255.
    set_option(socket.get(), level, ipv6 ? IPV6_UNICAST_IF : IP_UNICAST_IF, htonl(interface));
    return socket;
  }

  OscUdpTarget target_;
  Outbox& outbox_;
  HostLookup lookup_;
  std::list<Route> routes_;  // old ones stay, since the matcher thread may be using one
  const Route* chosen_ = nullptr;
  std::atomic<const Route*> route_ = nullptr;  // the chosen one, once it has had its greeting
  std::atomic<bool> greeting_due_ = true;
  std::atomic<std::uint64_t> transmitted_ = 0;
  std::uint64_t transmitted_when_refused_ = 0;
  Time hope_ = never;  // when silence will mean that the peer is back
  Time next_greeting_{};
  bool stuck_ = false;
};

}  // namespace

std::unique_ptr<Link> make_udp_link(const OscUdpTarget& target, Outbox& outbox, const Resolver& resolver) {
  return std::make_unique<UdpLink>(target, outbox, resolver);
}

}  // namespace notecue
