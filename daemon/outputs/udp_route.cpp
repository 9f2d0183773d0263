#include "daemon/outputs/udp_route.hpp"

#include <net/if.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <sys/ioctl.h>

#include <array>
#include <span>

#include "config/text.hpp"

// After <ctime>, which it needs and does not include.
#include <linux/errqueue.h>

namespace notecue {
namespace {

template <class Address>
Address view_as(const Endpoint& endpoint) {
  Address address{};
  std::memcpy(&address, &endpoint.storage, sizeof address);
  return address;
}

// The first byte of an IPv4 or IPv6 address.
unsigned first_byte(const Endpoint& endpoint) {
  return endpoint.family() == AF_INET6 ? view_as<sockaddr_in6>(endpoint).sin6_addr.s6_addr[0]
                                       : ntohl(view_as<sockaddr_in>(endpoint).sin_addr.s_addr) >> 24U;
}

bool is_multicast(const Endpoint& endpoint) {
  return endpoint.family() == AF_INET6 ? first_byte(endpoint) == 0xFF : first_byte(endpoint) >> 4U == 0xE;
}

bool is_same_host(const Endpoint& a, const Endpoint& b) { return with_port(a, 0) == with_port(b, 0); }

Endpoint name_of_socket(int socket, decltype(&::getsockname) ask) {
  Endpoint name{{}, sizeof(sockaddr_storage)};
  ask(socket, reinterpret_cast<sockaddr*>(&name.storage), &name.size);
  return name;
}

// A socket that drew the peer's own port would hear itself, and keep a program on this computer from starting.
bool has_port_of(int socket, const Endpoint& peer) {
  return port_of(name_of_socket(socket, ::getsockname)) == port_of(peer);
}

std::optional<UdpRoute::Arrival> receive_refusal(int socket) {
  std::string quoted(512, '\0');
  alignas(cmsghdr) std::array<char, 256> control{};
  iovec room{quoted.data(), quoted.size()};
  msghdr header{nullptr, 0, &room, 1, control.data(), control.size(), 0};
  const ssize_t size = ::recvmsg(socket, &header, MSG_ERRQUEUE);
  const cmsghdr* part = CMSG_FIRSTHDR(&header);
  if (size < 0 || part == nullptr) return std::nullopt;
  sock_extended_err error{};
  std::memcpy(&error, CMSG_DATA(part), sizeof error);
  quoted.resize(size);
  return UdpRoute::Arrival{static_cast<int>(error.ee_errno), std::move(quoted)};
}

}  // namespace

std::optional<std::string> receive_from(int socket, Endpoint& sender) {
  std::array<char, 65536> bytes;
  sender = {{}, sizeof(sockaddr_storage)};
  const ssize_t size =
      ::recvfrom(socket, bytes.data(), bytes.size(), 0, reinterpret_cast<sockaddr*>(&sender.storage), &sender.size);
  return size < 0 ? std::nullopt : std::optional(std::string(bytes.data(), size));
}

UdpRoute::UdpRoute(const Endpoint& endpoint, const UdpPeerConfig& target)
    : endpoint_(endpoint), target_(target), socket_(open_bound_socket()), probe_socket_(open_bound_socket()) {
  // Without leave to broadcast, connecting to a broadcast address is refused, which is how one is known.
  set_option(probe_socket(), SOL_SOCKET, SO_BROADCAST, 0);
}

int UdpRoute::transmit(int socket, std::string_view bytes) const noexcept {
  return ::sendto(socket, bytes.data(), bytes.size(), 0, endpoint_.get(), endpoint_.size) < 0 ? errno : 0;
}

std::optional<UdpRoute::Arrival> UdpRoute::receive(int socket) const {
  if (auto refusal = receive_refusal(socket)) return refusal;
  Endpoint sender;
  for (int count = 0; count < 64; ++count) {
    auto bytes = receive_from(socket, sender);
    if (!bytes) break;
    if (is_same_host(sender, endpoint_)) return Arrival{0, std::move(*bytes)};
  }
  return std::nullopt;
}

// A socket keeps the address that it first had, and cannot connect once that has gone.
int UdpRoute::connect_probe_socket() const {
  const sockaddr nowhere{AF_UNSPEC, {}};
  int error = 0;
  for (int tries = 0; tries < 2; ++tries) {
    error = ::connect(probe_socket(), endpoint_.get(), endpoint_.size) < 0 ? errno : 0;
    if (error == 0 && !has_port_of(probe_socket(), endpoint_)) break;
    if (::connect(probe_socket(), &nowhere, sizeof nowhere) < 0) break;
  }
  return error;
}

// It opens nothing, so that an output goes on working when descriptors run out.
UdpRoute::Survey UdpRoute::survey() const {
  ifreq interface {};
  target_.interface.copy(interface.ifr_name, sizeof interface.ifr_name - 1);
  if (!target_.interface.empty() && ::ioctl(socket(), SIOCGIFINDEX, &interface) < 0) return {ENODEV};
  if (const int error = connect_probe_socket(); error != 0) {
    // Older kernels obey the interface when they send, but not when they connect.
    const bool is_steered = !target_.interface.empty() && first_byte(endpoint_) == 0xFF;
    if (error == EACCES || is_steered) return {0, Reach::many_hosts};
    if (!target_.interface.empty() && !is_multicast(endpoint_)) return {};
    return {error};
  }
  if (is_multicast(endpoint_)) return {0, Reach::many_hosts};
  const Endpoint source = name_of_socket(probe_socket(), ::getsockname);
  const bool is_here = is_same_host(source, name_of_socket(probe_socket(), ::getpeername)) ||
                       (endpoint_.family() == AF_INET && first_byte(endpoint_) == IN_LOOPBACKNET);
  return {0, is_here ? Reach::this_computer : Reach::one_host, source};
}

// By ioctl, since the service may not use netlink. There is none for IPv6's neighbours.
bool UdpRoute::is_unresolved() const {
  if (endpoint_.family() != AF_INET) return false;
  std::array<ifreq, 64> interfaces{};
  ifconf list{sizeof interfaces, {}};
  list.ifc_req = interfaces.data();
  if (::ioctl(socket_.get(), SIOCGIFCONF, &list) < 0) return false;
  bool is_asked_for = false;
  for (const ifreq& interface : std::span(interfaces).first(list.ifc_len / sizeof(ifreq))) {
    arpreq entry{};
    std::memcpy(&entry.arp_pa, &endpoint_.storage, sizeof entry.arp_pa);
    std::memcpy(entry.arp_dev, interface.ifr_name, sizeof entry.arp_dev);
    if (::ioctl(socket_.get(), SIOCGARP, &entry) < 0) continue;
    if ((entry.arp_flags & ATF_COM) != 0) return false;
    is_asked_for = true;
  }
  return is_asked_for;
}

Descriptor UdpRoute::open_socket() const {
  const int interface = target_.interface.empty() ? 0 : static_cast<int>(::if_nametoindex(target_.interface.c_str()));
  if (interface == 0 && !target_.interface.empty()) {
    throw NetworkError("there is no network interface " + in_quotes(target_.interface) + " (see ip link)");
  }
  Descriptor socket(::socket(endpoint_.family(), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket) throw NetworkError("cannot make a socket: " + error_text());
  const bool ipv6 = endpoint_.family() == AF_INET6;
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

Descriptor UdpRoute::open_bound_socket() const {
  Endpoint anywhere{{}, endpoint_.size};
  anywhere.storage.ss_family = endpoint_.storage.ss_family;
  for (Descriptor unlucky;;) {
    Descriptor socket = open_socket();
    if (::bind(socket.get(), anywhere.get(), anywhere.size) < 0) {
      throw NetworkError("cannot make a socket: " + error_text());
    }
    if (!has_port_of(socket.get(), endpoint_)) return socket;
    unlucky = std::move(socket);
  }
}

}  // namespace notecue
