#include "daemon/cli/connection.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <algorithm>
#include <array>

#include "config/input_error.hpp"
#include "config/show/address.hpp"
#include "config/show/load_show.hpp"
#include "daemon/live/continuity.hpp"
#include "daemon/system/machine_clock.hpp"
#include "daemon/system/network.hpp"

namespace notecue {
namespace {

constexpr std::size_t longest_line = std::size_t{1} << 20;

// A fault in the file must not keep the operator from the daemon, which runs the show as it was before.
ServerConfig server_of(const std::string& show, Secrets secrets) try {
  return load_server(show, secrets);
} catch (const InputError&) {
  const auto running = last_good_show(show);
  if (!running) throw;
  return running->server;
}

SocketAddress address_of(const DaemonAddress& where, const std::string& command) {
  if (where.show.empty()) return parse_socket_address(where.address, command);
  const ServerConfig server = server_of(where.show, Secrets::skip);
  if (!server.listen) {
    throw InputError(where.show, "the show has no event socket",
                     "Add [server] with listen = \"tcp://127.0.0.1:7400\", and send the daemon SIGHUP");
  }
  return *server.listen;
}

}  // namespace

std::string token_for(const DaemonAddress& where, const std::string& given) {
  if (!given.empty() || where.show.empty()) return given;
  try {
    return server_of(where.show, Secrets::read).token;
  } catch (const InputError&) {
    return {};  // only the daemon may be able to read it, and on this machine none is needed
  }
}

Connection::Connection(const DaemonAddress& where, const std::string& command) {
  const SocketAddress address = address_of(where, command);
  name_ = to_string(address);
  try {
    socket_ = connect_to(address);
  } catch (const NetworkError& error) {
    fail(error.what());
  }
}

void Connection::set_patience(Time patience) {
  set_option(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, timeval{static_cast<time_t>(patience.count() / 1'000'000), 0});
}

void Connection::send(const std::string& line) {
  if (!write_all(socket_.get(), line)) fail(error_text());
}

bool Connection::has_news_by(Time limit) {
  if (pending_.find('\n') != std::string::npos) return true;
  const Time wait = std::clamp<Time>(limit - machine_clock.now(), Time::zero(), std::chrono::hours(1));
  pollfd wanted{socket_.get(), POLLIN, 0};
  return ::poll(&wanted, 1, static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(wait).count())) > 0;
}

std::optional<std::string> Connection::next_line() {
  std::size_t end = 0;
  while ((end = pending_.find('\n')) == std::string::npos) {
    if (pending_.size() > longest_line) fail("what it sends is not lines of events");
    std::array<char, 4096> buffer{};
    const ssize_t size = ::read(socket_.get(), buffer.data(), buffer.size());
    if (size == 0) return std::nullopt;
    if (size < 0) fail(errno == EAGAIN ? "it does not answer" : error_text());
    pending_.append(buffer.data(), static_cast<std::size_t>(size));
  }
  std::string line = pending_.substr(0, end);
  pending_.erase(0, end + 1);
  return line;
}

void Connection::fail(const std::string& cause) const {
  throw std::runtime_error(
      fmt::format("{}: {}. Is `notecue run` going, with this address as `listen` in [server]?", name_, cause));
}

}  // namespace notecue
