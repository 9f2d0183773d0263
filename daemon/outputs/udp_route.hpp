#pragma once
#include "daemon/system/network.hpp"

namespace notecue {

// The sockets that send to one address. Probes have their own, since some hosts do not quote what they refuse.
class UdpRoute {
 public:
  enum class Reach : std::uint8_t { this_computer, one_host, many_hosts };
  // What the kernel knows of the way there just now.
  struct Survey {
    int error = 0;  // an errno, if there is no way
    Reach reach = Reach::one_host;
    Endpoint source{};
  };
  // A reply, or the refusal of one of our datagrams.
  struct Arrival {
    int error = 0;      // an errno, for a refusal
    std::string bytes;  // the reply, or as much of the datagram as was quoted
  };

  // Throws NetworkError.
  UdpRoute(const Endpoint& endpoint, const UdpPeerConfig& target);

  [[nodiscard]] const Endpoint& endpoint() const { return endpoint_; }
  [[nodiscard]] int socket() const noexcept { return socket_.get(); }
  [[nodiscard]] int probe_socket() const noexcept { return probe_socket_.get(); }

  // Any thread; real-time safe. Gives 0 or an errno. A refusal that has come since the last call fails this one.
  int transmit(int socket, std::string_view bytes) const noexcept;
  // Replies from other hosts are passed over.
  [[nodiscard]] std::optional<Arrival> receive(int socket) const;
  // These two send nothing.
  [[nodiscard]] Survey survey() const;
  // Whether the host is on a network of ours and has not answered ARP. The kernel then holds datagrams for 3 s.
  [[nodiscard]] bool is_unresolved() const;

 private:
  [[nodiscard]] int connect_probe_socket() const;
  [[nodiscard]] Descriptor open_socket() const;
  [[nodiscard]] Descriptor open_bound_socket() const;

  Endpoint endpoint_;
  UdpPeerConfig target_;
  Descriptor socket_;
  Descriptor probe_socket_;
};

// The next datagram, or nothing if none waits.
std::optional<std::string> receive_from(int socket, Endpoint& sender);

}  // namespace notecue
