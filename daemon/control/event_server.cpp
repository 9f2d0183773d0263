#include "daemon/control/event_server.hpp"

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <array>
#include <boost/asio/basic_socket_acceptor.hpp>
#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>
#include <list>

#include "config/input_error.hpp"
#include "config/show/address.hpp"
#include "daemon/system/network.hpp"

namespace notecue {
namespace {

namespace asio = boost::asio;
using Protocol = asio::generic::stream_protocol;
using Error = boost::system::error_code;

// Over TCP, one who has left looks like one who has only finished talking, until the next line is sent. So that port
// checks in a quiet hour do not pile up, only this many are kept.
constexpr std::ptrdiff_t most_in_doubt = 16;

struct Subscriber {
  Subscriber(Protocol::socket accepted, std::string title) : socket(std::move(accepted)), name(std::move(title)) {}

  Protocol::socket socket;
  std::string name;
  std::string unsent;  // if there is any, a wait for room is under way
  bool in_doubt = false;
  std::array<char, 512> heard{};
};
using SubscriberPtr = std::shared_ptr<Subscriber>;

std::string peer_name(const Protocol::socket& socket) {
  Error error;
  const Protocol::endpoint peer = socket.remote_endpoint(error);
  std::array<char, NI_MAXHOST> host{};
  if (error || peer.protocol().family() == AF_UNIX ||
      ::getnameinfo(peer.data(), peer.size(), host.data(), host.size(), nullptr, 0, NI_NUMERICHOST) != 0) {
    return "this machine";
  }
  return host.data();
}

// Those that are TCP's fail harmlessly on a Unix socket.
void set_options(Protocol::socket& socket) {
  const auto set = [&](int level, int option, int value) {
    ::setsockopt(socket.native_handle(), level, option, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_SNDBUF, 128 << 10);  // left alone it grows to megabytes of stale events
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 30);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 10);
  set(IPPROTO_TCP, TCP_NODELAY, 1);
}

// A crash leaves the socket's file behind. It is removed only if it is a socket and nobody listens on it.
void remove_if_stale(const std::filesystem::path& path, const Endpoint& endpoint) {
  std::error_code ignored;
  if (!std::filesystem::is_socket(path, ignored)) return;
  const Descriptor probe(::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (::connect(probe.get(), endpoint.get(), endpoint.size) != 0 && errno == ECONNREFUSED) ::unlink(path.c_str());
}

}  // namespace

class EventServer::State {
 public:
  State(EventLoop& loop, const SocketAddress& address, const std::string& place, Reports& reports)
      : loop_(loop), reports_(reports), acceptor_(loop.context()) {
    const auto* path = std::get_if<std::filesystem::path>(&address);
    try {
      const Endpoint endpoint = resolve(address).front();
      if (path != nullptr) remove_if_stale(*path, endpoint);
      listen(endpoint);
    } catch (const NetworkError& error) {
      throw InputError(place, fmt::format("cannot listen on {}: {}", to_string(address), error.what()),
                       "Choose another `listen` in [server], or stop the program that uses this one");
    }
    if (path != nullptr) file_ = *path;
    accept();
  }

  ~State() {
    for (const SubscriberPtr& subscriber : subscribers_) close(*subscriber);
    if (!file_.empty()) ::unlink(file_.c_str());
  }

  void publish(std::string_view line) {
    for (auto next = subscribers_.begin(); next != subscribers_.end();) {
      const SubscriberPtr subscriber = *next++;
      if (subscriber->unsent.size() + line.size() > most_unsent) {
        reports_.counter("subscribers", subscriber->name, "it was too slow to read the events")->add();
        remove(subscriber);
        continue;
      }
      const bool was_idle = subscriber->unsent.empty();
      subscriber->unsent += line;
      if (was_idle) write(subscriber);
    }
  }

  [[nodiscard]] bool flushed() const noexcept {
    return std::all_of(subscribers_.begin(), subscribers_.end(), [](const auto& each) { return each->unsent.empty(); });
  }

 private:
  void listen(const Endpoint& endpoint) {
    const Protocol::endpoint where(endpoint.get(), endpoint.size);
    Error error;
    acceptor_.open(where.protocol(), error);
    if (!error) acceptor_.set_option(asio::socket_base::reuse_address(true), error);
    if (!error) acceptor_.bind(where, error);
    if (!error) acceptor_.listen(asio::socket_base::max_listen_connections, error);
    if (error) throw NetworkError(error.message());
  }

  void accept() {
    acceptor_.async_accept([this](const Error& error, Protocol::socket socket) {
      if (error == asio::error::operation_aborted) return;
      const bool was_failing = std::exchange(failing_, error.failed());
      if (!error) {
        admit(std::move(socket));
        return accept();
      }
      // Most likely there are no descriptors left, and trying again at once would spin.
      if (!was_failing) reports_.warn("cannot accept subscribers for now: " + error.message());
      loop_.after(std::chrono::milliseconds(100), [this] { accept(); });
    });
  }

  void admit(Protocol::socket socket) {
    const std::string name = fmt::format("subscriber {} from {}", ++admitted_, peer_name(socket));
    if (subscribers_.size() >= most_subscribers) {
      return reports_.warn(fmt::format("{} is turned away: there are {} already", name, most_subscribers));
    }
    Error ignored;
    socket.non_blocking(true, ignored);
    set_options(socket);
    read(subscribers_.emplace_back(std::make_shared<Subscriber>(std::move(socket), name)));
    reports_.info(name + " connected");
  }

  // What a subscriber says is not used, but must be read, or closing would reset the connection and lose events.
  void read(const SubscriberPtr& subscriber) {
    subscriber->socket.async_read_some(asio::buffer(subscriber->heard), [this, subscriber](Error error, std::size_t) {
      if (!subscriber->socket.is_open()) return;
      if (!error) return read(subscriber);
      if (error != asio::error::eof) return see_off(subscriber);
      keep_half_closed(subscriber);
    });
  }

  void keep_half_closed(const SubscriberPtr& subscriber) {
    subscriber->in_doubt = true;
    subscriber->socket.async_wait(asio::socket_base::wait_error, [this, subscriber](Error) { see_off(subscriber); });
    const auto in_doubt = [](const SubscriberPtr& each) { return each->in_doubt; };
    if (std::count_if(subscribers_.begin(), subscribers_.end(), in_doubt) > most_in_doubt) {
      see_off(SubscriberPtr(*std::find_if(subscribers_.begin(), subscribers_.end(), in_doubt)));
    }
  }

  void write(const SubscriberPtr& subscriber) {
    Error error;
    subscriber->unsent.erase(0, subscriber->socket.write_some(asio::buffer(subscriber->unsent), error));
    subscriber->in_doubt = false;
    if (error && error != asio::error::would_block) return see_off(subscriber);
    if (subscriber->unsent.empty()) return;
    subscriber->socket.async_wait(asio::socket_base::wait_write, [this, subscriber](Error) {
      if (subscriber->socket.is_open()) write(subscriber);
    });
  }

  void see_off(const SubscriberPtr& subscriber) {
    if (!subscriber->socket.is_open()) return;
    reports_.info(subscriber->name + " left");
    remove(subscriber);
  }

  void remove(const SubscriberPtr& subscriber) {
    close(*subscriber);
    subscribers_.remove(subscriber);
  }

  static void close(Subscriber& subscriber) noexcept {
    Error ignored;
    subscriber.socket.close(ignored);
  }

  EventLoop& loop_;
  Reports& reports_;
  asio::basic_socket_acceptor<Protocol> acceptor_;
  std::filesystem::path file_;
  std::list<SubscriberPtr> subscribers_;
  std::uint64_t admitted_ = 0;
  bool failing_ = false;
};

EventServer::EventServer(EventLoop& loop, const SocketAddress& address, const std::string& place, Reports& reports)
    : state_(std::make_unique<State>(loop, address, place, reports)) {}

EventServer::~EventServer() = default;

void EventServer::publish(std::string_view line) { state_->publish(line); }

bool EventServer::flushed() const noexcept { return state_->flushed(); }

}  // namespace notecue
