#include "daemon/cli/watch.hpp"

#include <fmt/core.h>

#include <array>
#include <csignal>
#include <nlohmann/json.hpp>

#include "config/input_error.hpp"
#include "config/show/address.hpp"
#include "config/show/load_show.hpp"
#include "config/text.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/log.hpp"
#include "daemon/outputs/event_json.hpp"
#include "daemon/system/network.hpp"

namespace notecue {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t longest_line = std::size_t{1} << 20;

SocketAddress address_of(const WatchOptions& options) {
  if (options.show.empty()) return parse_socket_address(options.address, "watch");
  const Show show = load_show(options.show, {}, {}, Purpose::cues, Secrets::skip);
  if (!show.server.listen) {
    throw InputError(options.show, "the show has no event socket",
                     "Add [server] with listen = \"tcp://127.0.0.1:7400\", and start the daemon again");
  }
  return *show.server.listen;
}

std::string describe_match(const Json& event) {
  std::vector<Note> notes;
  for (const Json& note : event.at("notes")) notes.push_back({from_seconds(note.at(0)), Pitch(note.at(1).get<int>())});
  const Match match{.at = from_seconds(event.at("at")),
                    .transpose = event.at("transpose"),
                    .tempo = event.at("tempo"),
                    .score = event.at("score"),
                    .inverted = event.value("inverted", false),
                    .notes = notes};
  return match_text(event.at("pattern").get<std::string>(), event.at("source").get<std::string>(), match);
}

// Any kind of event, also one from a later version.
std::string describe(const std::string& line) {
  try {
    const Json event = Json::parse(line);
    const std::string kind = event.at("event");
    if (kind == "match" && !event.at("notes").empty()) return describe_match(event);
    std::string text = fmt::format("{:>9}", kind);
    for (const auto& [key, value] : event.items()) {
      if (key != "event" && key != "seq") text += fmt::format("  {} {}", key, value.dump());
    }
    return printable(text) + '\n';
  } catch (const Json::exception&) {
    return printable(line) + '\n';
  }
}

void follow(const Descriptor& socket, bool json) {
  std::string pending;
  std::array<char, 4096> buffer{};
  for (ssize_t size = 0; (size = ::read(socket.get(), buffer.data(), buffer.size())) != 0;) {
    if (size < 0) throw NetworkError(error_text());
    pending.append(buffer.data(), static_cast<std::size_t>(size));
    for (std::size_t end = 0; (end = pending.find('\n')) != std::string::npos; pending.erase(0, end + 1)) {
      print(json ? pending.substr(0, end + 1) : describe(pending.substr(0, end)));
    }
    flush_output();
    if (pending.size() > longest_line) throw NetworkError("what it sends is not lines of events");
  }
}

}  // namespace

int watch_command(const WatchOptions& options) {
  const SocketAddress address = address_of(options);
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { ::_exit(0); });
  try {
    const Descriptor socket = connect_to(address);
    log::info("watching " + to_string(address));
    follow(socket, options.json);
  } catch (const NetworkError& error) {
    throw std::runtime_error(fmt::format("{}: {}. Is `notecue run` going, with this address as `listen` in [server]?",
                                         to_string(address), error.what()));
  }
  log::info("the daemon has closed the connection");
  return 0;
}

}  // namespace notecue
