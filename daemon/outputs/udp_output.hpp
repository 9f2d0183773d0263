#pragma once
#include <functional>
#include <memory>
#include <string_view>

#include "daemon/engine/reports.hpp"
#include "daemon/system/network.hpp"

namespace notecue {

// Sends datagrams to one host. A name is looked up on a thread of its own, until it is found and now and then after.
class UdpOutput {
 public:
  using Resolver = std::function<std::vector<Endpoint>(const SocketAddress&)>;

  UdpOutput(const std::string& name, const HostPort& address, Reports& reports, Resolver resolver = resolve);
  ~UdpOutput();

  // Returns when the first look-up is over, or at the monotonic time `limit`.
  void await_lookup(Time limit) const;
  // Real-time safe. What cannot leave at once is counted as lost, never sent late; so is an empty packet.
  void send(std::string_view packet) noexcept;

 private:
  class Route;

  std::shared_ptr<Route> route_;
  std::shared_ptr<LossCounter> unrouted_;
  std::shared_ptr<LossCounter> failed_;
};

}  // namespace notecue
