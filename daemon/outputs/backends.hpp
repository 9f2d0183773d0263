#pragma once
#include <functional>
#include <optional>

#include "daemon/outputs/link.hpp"

namespace notecue {

struct ShowFiles {
  std::filesystem::path show;
  std::filesystem::path state{};
};

struct LinkContext {
  const std::string& name;  // of the output
  const ShowFiles& files;
  const std::string& box;  // what {box} stands for
  Outbox& outbox;
  const Resolver& resolver;
  Reports& reports;
};

// What an Output must know of its kind.
struct Backend {
  std::function<std::unique_ptr<Link>(const LinkContext&)> make_link;
  bool is_exclusive = true;           // it holds a port, a client id or a connection that its successor may need
  std::string box{};                  // in place of the computer's name
  std::optional<Message> greeting{};  // ahead of on_connect
};

// One for each kind of Target, in the file of its link.
Backend backend_of(const OscUdpTarget& target);
Backend backend_of(const OscTcpTarget& target);
Backend backend_of(const MidiTarget& target);
Backend backend_of(const DeviceTarget& target);
Backend backend_of(const UdpTarget& target);
Backend backend_of(const RtpTarget& target);
Backend backend_of(const MqttTarget& target);
Backend backend_of(const HttpTarget& target);

}  // namespace notecue
