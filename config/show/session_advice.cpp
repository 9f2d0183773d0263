#include "config/show/session_advice.hpp"

#include <fmt/core.h>

#include "config/text.hpp"

namespace notecue {
namespace {

struct SessionMember {
  std::string title;
  HostPort address;
  RtpRole role;
  std::string session;
};

std::vector<SessionMember> session_members(const Show& show) {
  std::vector<SessionMember> members;
  const auto add = [&](const char* kind, const std::string& name, const auto* rtp) {
    if (rtp != nullptr) members.push_back({kind + in_quotes(name), rtp->address, rtp->role, rtp->session});
  };
  for (const InputConfig& input : show.inputs) add("input ", input.name, std::get_if<RtpSource>(&input.source));
  for (const OutputConfig& output : show.outputs) add("output ", output.name, std::get_if<RtpTarget>(&output.target));
  return members;
}

bool calls_itself(const SessionMember& caller, const SessionMember& listener) {
  const std::string& host = caller.address.host;
  return caller.role == RtpRole::caller && listener.role == RtpRole::listener &&
         caller.address.port == listener.address.port &&
         (host == listener.address.host || host == "127.0.0.1" || host == "::1" || host == "localhost");
}

// Only this machine may join it, though it listens to others.
bool admits_nobody(const RtpTarget& target, const Show& show) {
  const auto shares = [&](const InputConfig& input) {
    const auto* source = std::get_if<RtpSource>(&input.source);
    return source != nullptr && source->role == target.role && source->address == target.address;
  };
  const std::string& host = target.address.host;
  return target.role == RtpRole::listener && target.peers.named.empty() && !host.starts_with("127.") && host != "::1" &&
         host != "localhost" && std::ranges::none_of(show.inputs, shares);
}

}  // namespace

void advise_on_sessions(const Show& show, std::vector<Advice>& advice) {
  for (const OutputConfig& output : show.outputs) {
    if (const auto* target = std::get_if<RtpTarget>(&output.target);
        target != nullptr && admits_nobody(*target, show)) {
      advice.push_back(
          {"", fmt::format("no other machine may join output {}. Name those that are to get its cues, as in "
                           "peers = [\"192.168.1.20\"].",
                           in_quotes(output.name))});
    }
  }
  const std::vector<SessionMember> members = session_members(show);
  for (const SessionMember& member : members) {
    const auto called = std::ranges::find_if(members, [&](const auto& other) { return calls_itself(member, other); });
    if (called != members.end()) {
      advice.push_back(
          {"", fmt::format("{} calls the session of {}, so the show talks to itself. To share that session, "
                           "write {}://{}.",
                           member.title, called->title, member.title.starts_with("input") ? "rtp" : "rtp.listen",
                           to_string(called->address))});
    }
    const auto first_named = std::ranges::find_if(members, [&](const SessionMember& other) {
      return other.address == member.address && other.role == member.role && !other.session.empty();
    });
    if (member.session.empty() || first_named->session == member.session) continue;
    advice.push_back({"", fmt::format("{} and {} share a session, but give it two names. Remove one.",
                                      first_named->title, member.title)});
  }
}

}  // namespace notecue
