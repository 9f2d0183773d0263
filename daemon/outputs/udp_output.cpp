#include "daemon/outputs/udp_output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <condition_variable>
#include <list>
#include <thread>

#include "daemon/system/clock.hpp"

namespace notecue {

// Shared with the look-up thread, which is never joined: a silent name server must not hold up the program's end.
class UdpOutput::Route {
 public:
  // The socket is not connected. If it were, a receiver's absence would fail the send after, when it may be back.
  struct Destination {
    Endpoint endpoint;
    Descriptor socket;
  };

  Route(std::string name, HostPort address, Reports& reports, Resolver resolver)
      : name_(std::move(name)), address_(std::move(address)), reports_(reports), resolver_(std::move(resolver)) {}

  [[nodiscard]] const Destination* destination() const noexcept { return current_; }

  void look_up() {
    std::vector<Endpoint> found;
    std::string trouble;
    try {
      found = resolver_(address_);
    } catch (const NetworkError& error) {
      trouble = error.what();
    }
    const std::lock_guard lock(mutex_);
    if (abandoned_) return;
    if (!found.empty()) trouble = aim_at(found);
    if (!trouble.empty() && !failing_) reports_.warn(fmt::format("output \"{}\": {}; still trying", name_, trouble));
    if (trouble.empty() && failing_) reports_.info(fmt::format("output \"{}\": found {}", name_, address_.host));
    failing_ = !trouble.empty();
    tried_ = true;
    changed_.notify_all();
  }

  void keep_looking_up() {
    for (;;) {
      look_up();
      std::unique_lock lock(mutex_);
      if (changed_.wait_for(lock, std::chrono::seconds(failing_ ? 1 : 30), [this] { return abandoned_; })) return;
    }
  }

  void await_lookup(Time limit) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, limit - monotonic_now(), [this] { return tried_; });
  }

  void abandon() {
    const std::lock_guard lock(mutex_);
    abandoned_ = true;
    changed_.notify_all();
  }

 private:
  // Gives the trouble, if any.
  std::string aim_at(const std::vector<Endpoint>& found) {
    for (const Destination& known : destinations_) {
      if (std::find(found.begin(), found.end(), known.endpoint) == found.end()) continue;
      current_ = &known;
      return {};
    }
    Descriptor socket(::socket(found.front().family(), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!socket) return "cannot make a socket: " + error_text();
    const int yes = 1;
    ::setsockopt(socket.get(), SOL_SOCKET, SO_BROADCAST, &yes, sizeof yes);
    destinations_.push_back({found.front(), std::move(socket)});
    current_ = &destinations_.back();
    return {};
  }

  std::string name_;
  HostPort address_;
  Reports& reports_;  // not to be touched once abandoned
  Resolver resolver_;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool tried_ = false;
  bool failing_ = false;
  bool abandoned_ = false;
  std::list<Destination> destinations_;  // old ones stay, since a send may be using one
  std::atomic<const Destination*> current_ = nullptr;
};

UdpOutput::UdpOutput(const std::string& name, const HostPort& address, Reports& reports, Resolver resolver)
    : route_(std::make_shared<Route>(name, address, reports, std::move(resolver))),
      unrouted_(reports.counter("sends", name, fmt::format("the host \"{}\" has not been found", address.host))),
      failed_(reports.counter("sends", name, "sending failed")) {
  if (is_numeric(address)) route_->look_up();
  if (route_->destination() == nullptr) std::thread([route = route_] { route->keep_looking_up(); }).detach();
}

UdpOutput::~UdpOutput() { route_->abandon(); }

void UdpOutput::await_lookup(Time limit) const { route_->await_lookup(limit); }

void UdpOutput::send(std::string_view packet) noexcept {
  const Route::Destination* to = route_->destination();
  if (to == nullptr) {
    unrouted_->add();
  } else if (packet.empty()) {
    failed_->add(1, EMSGSIZE);
  } else if (::sendto(to->socket.get(), packet.data(), packet.size(), 0, to->endpoint.get(), to->endpoint.size) < 0) {
    failed_->add(1, errno);
  }
}

}  // namespace notecue
