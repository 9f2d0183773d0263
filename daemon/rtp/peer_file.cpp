#include "daemon/rtp/peer_file.hpp"

#include <fmt/core.h>

#include "config/text.hpp"
#include "daemon/rtp/session.hpp"

namespace notecue::rtp {
namespace {

constexpr std::string_view peers_heading = "notecue peers 1\n";

}  // namespace

PeerFile::PeerFile(const std::filesystem::path& state_file, const HostPort& listener)
    : path_(state_file.empty() ? ""
                               : fmt::format("{}.peers-{}-{}", state_file.native(), listener.host, listener.port)) {
  const std::string text = text_at(path_);
  if (!text.starts_with(peers_heading)) return;
  for (auto rest = std::string_view(text).substr(peers_heading.size()); peers_.size() < Session::most_peers;) {
    const HostPort peer{std::string(take_word(rest)), parse_number<std::uint16_t>(take_word(rest)).value_or(0)};
    if (peer.port == 0 || !is_numeric(peer)) break;
    peers_.push_back(resolve(peer).front());
  }
}

PeerFile::~PeerFile() { writer_.flush(std::chrono::milliseconds(250)); }

void PeerFile::save(std::vector<Endpoint> peers) {
  if (path_.empty() || peers == peers_) return;
  peers_ = std::move(peers);
  std::string text;
  for (const Endpoint& peer : peers_) text += fmt::format("{} {}\n", numeric_host(peer), port_of(peer));
  writer_.post(path_, [path = path_, text] {
    if (!text.empty()) return replace_file(path, std::string(peers_heading) + text, for_owner);
    remove_file(path);
    return 0;
  });
}

}  // namespace notecue::rtp
