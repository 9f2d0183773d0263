#pragma once
#include <string>

#include "daemon/system/network.hpp"
#include "tests/support/loopback.hpp"

namespace notecue::test {

// The headers that ask for a WebSocket.
inline const std::string upgrade =
    "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
    "Sec-WebSocket-Key: bm90ZWN1ZSdzIHRlc3RzIQ==\r\n";

// One connection to the monitor's server on 127.0.0.1, byte by byte.
class Browser {
 public:
  Browser(std::uint16_t port, const std::string& request) : socket_(connect_to(HostPort{"127.0.0.1", port})) {
    send(request);
  }

  void send(const std::string& bytes) { ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL); }
  // A text frame, masked with zeros.
  void say(const std::string& message) {
    std::string frame = message.size() < 126 ? "\x81" : message.size() < 65536 ? "\x81\xFE" : "\x81\xFF";
    if (message.size() < 126) frame += static_cast<char>(0x80 | message.size());
    for (int shift = message.size() < 126 ? -8 : message.size() < 65536 ? 8 : 56; shift >= 0; shift -= 8) {
      frame += static_cast<char>(message.size() >> shift);
    }
    send(frame + std::string(4, '\0') + message);
  }
  bool hears(const std::string& words) {
    eventually([&] { return !read_available(socket_, text) || text.find(words) != std::string::npos; });
    return text.find(words) != std::string::npos;
  }
  void skip() {
    read_available(socket_, text);
    text.clear();
  }
  bool is_closed() {
    return eventually([&] { return !read_available(socket_, text); });
  }

  std::string text;

 private:
  Descriptor socket_;
};

}  // namespace notecue::test
