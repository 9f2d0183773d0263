#include "daemon/outputs/qlab_session.hpp"

#include "daemon/system/osc_packet.hpp"

namespace notecue {
namespace {

constexpr std::uint16_t qlab_port = 53000;
constexpr std::size_t most_workspaces = 64;
constexpr Time between_checks = std::chrono::seconds(1);
// QLab ignores a message that repeats the last within about 0.1 s.
constexpr Time between_repeats = std::chrono::milliseconds(200);
constexpr Time time_to_reply_to_login = std::chrono::milliseconds(200);
constexpr Time time_to_reply_to_check = std::chrono::seconds(2);
// Each wrong passcode makes QLab shut us out for longer.
constexpr Time first_passcode_pause = std::chrono::seconds(10);
constexpr Time longest_passcode_pause = std::chrono::seconds(60);

std::string_view address_in(std::string_view packet) { return packet.substr(0, packet.find('\0')); }

// "/connect" or "/workspace/ID/connect". Resolume's addresses end in "/connect" too.
bool is_login(std::string_view address) {
  return address == "/connect" ||
         (address.starts_with("/workspace/") && address.ends_with("/connect") && std::ranges::count(address, '/') == 3);
}

std::string bare_message(const std::string& address) {
  return std::string(OscPacket().text(address).text(",").bytes());
}

}  // namespace

QlabSession::QlabSession(Outbox& outbox, SentLog& log) : outbox_(outbox), log_(log) {
  for (const Routine::Line& line : outbox.routine().greeting) {
    const std::string_view address = address_in(line.bytes);
    if (!login_.empty() || !is_login(address)) continue;
    login_ = line.bytes;
    workspace_ = address.substr(0, address.rfind('/'));
  }
}

bool QlabSession::would_reply_by_udp(std::uint16_t port) const {
  const auto redirects = [](const Routine::Line& line) { return address_in(line.bytes) == "/udpReplyPort"; };
  return (port == qlab_port || !login_.empty()) && std::ranges::none_of(outbox_.routine().greeting, redirects);
}

void QlabSession::begin() {
  state_ = {};
  state_.logged_in = outbox_.now();
  if (!login_.empty()) state_.undecided_until = state_.logged_in + time_to_reply_to_login;
}

void QlabSession::inquire(std::uint16_t port) {
  if (port != qlab_port || !login_.empty()) return;
  state_.undecided_until = outbox_.now() + time_to_reply_to_login;
  say(bare_message("/workspaces"));
}

void QlabSession::hear(std::string_view packet) {
  const Time now = outbox_.now();
  // Whatever it is: a show may have changed the form of replies.
  if (state_.unanswered_since != never) state_.read_until = state_.unanswered_since;
  state_.unanswered_since = never;
  state_.is_silent = false;
  const auto reply = parse_qlab_reply(packet);
  if (!reply) return;
  if (!std::exchange(state_.is_qlab, true)) state_.next_check = now;
  state_.undecided_until = never;
  if (is_login(reply->address)) return hear_login(*reply);
  if (reply->address == "/workspaces" && reply->ids) {
    state_.answers_checks = true;
    hear_workspaces(*reply->ids);
  } else if (reply->address == workspace_ + "/thump") {
    state_.answers_checks = true;
    hear_thump(*reply);
  } else if (reply->address != "/alwaysReply" && reply->address != "/notecue/ping") {
    hear_other(*reply);
  }
}

// Each open workspace answers, and one that is not ours refuses.
bool QlabSession::is_of_other_workspace(const QlabReply& reply) const {
  return !reply.workspace.empty() && !state_.admitted.empty() && !state_.admitted.contains(reply.workspace) &&
         !state_.admitted.contains("");
}

bool QlabSession::is_passcode_at_fault() const {
  return state_.access == Access::wrong_passcode || state_.access == Access::no_control;
}

// The data is "ok" in QLab 4, and "ok:" with the rights in QLab 5.
void QlabSession::hear_login(const QlabReply& reply) {
  const auto grants = [&](const char* right) {
    return !reply.data.starts_with("ok:") || reply.data.find(right) != std::string::npos;
  };
  const bool is_known = reply.status == QlabReply::Status::ok && reply.data != "badpass" && reply.data != "error";
  if (is_known && grants("control")) {
    if (state_.admitted.size() < most_workspaces) state_.admitted.insert(reply.workspace);
    state_.may_view = grants("view");
    return gain_access();
  }
  if (is_of_other_workspace(reply)) return;
  state_.is_greeting_owed = !is_known;
  if (reply.status == QlabReply::Status::error || reply.data == "error") return lose_access(Access::no_workspace);
  lose_access(is_known ? Access::no_control : Access::wrong_passcode);
  state_.login_pause = std::clamp(state_.login_pause * 2, first_passcode_pause, longest_passcode_pause);
  state_.next_login = outbox_.now() + state_.login_pause;
}

void QlabSession::hear_workspaces(const std::set<std::string>& open) {
  const bool has_new = state_.open && !std::ranges::includes(*state_.open, open);
  state_.open = open;
  std::erase_if(state_.admitted, [&](const std::string& id) { return !id.empty() && !open.contains(id); });
  if (open.empty()) {
    // With no workspace to answer them, these may have drawn no reply.
    if (state_.access == Access::no_workspace) log_.reject_between(state_.since, state_.checked, refusal());
    state_.is_greeting_owed = true;
    lose_access(Access::no_workspace);
  } else if (has_new && state_.admitted.empty() && !login_.empty()) {
    state_.next_login = state_.logged_in + between_repeats;
  }
}

void QlabSession::hear_thump(const QlabReply& reply) {
  if (is_passcode_at_fault()) return;
  if (reply.status == QlabReply::Status::ok) {
    if (!login_.empty()) return;  // it may be open to anyone's view, and no more
    if (state_.admitted.empty()) gain_access();
    if (state_.admitted.size() < most_workspaces) state_.admitted.insert(reply.workspace);
  } else if (state_.may_view && !is_of_other_workspace(reply)) {
    state_.is_greeting_owed = true;
    lose_access(reply.status == QlabReply::Status::denied ? Access::denied : Access::no_workspace);
  }
}

void QlabSession::hear_other(const QlabReply& reply) {
  if (reply.status == QlabReply::Status::ok) return log_.accept(reply.address);
  if (is_of_other_workspace(reply)) return;
  const bool is_denied = reply.status == QlabReply::Status::denied;
  if (is_denied && state_.access == Access::granted) lose_access(Access::denied);
  const std::string cause = state_.access != Access::granted ? refusal() : "QLab has no such cue or command";
  log_.reject(reply.address, std::string(is_denied ? "it was denied" : "it drew an error") + " (" + cause + ")");
  state_.next_check = std::min(state_.next_check, state_.checked + between_repeats);
}

void QlabSession::lose_access(Access access) {
  if (access != state_.access) state_.since = outbox_.now();
  if (access != state_.access && !login_.empty()) state_.next_login = state_.logged_in + between_repeats;
  state_.access = access;
  state_.admitted.clear();
}

void QlabSession::gain_access() {
  state_.access = Access::granted;
  state_.next_login = never;
  state_.login_pause = Time::zero();
  if (std::exchange(state_.is_greeting_owed, false)) outbox_.greet(login_);
  // Without it a cue that was taken draws no reply, so one that was taken late could not be told.
  say(OscPacket().text("/alwaysReply").text(",i").integer(1).bytes());
}

void QlabSession::tend() {
  const Time now = outbox_.now();
  if (now >= state_.undecided_until) state_.undecided_until = never;
  if (!state_.is_qlab) return;
  if (!state_.is_silent && now - time_to_reply_to_check >= state_.unanswered_since) {
    state_.is_silent = true;
  }
  if (now >= state_.next_check) {
    state_.checked = now;
    state_.next_check = now + between_checks;
    if (state_.is_silent) log_.reject_between(state_.read_until, now, refusal() + "; it may yet be acted on, late");
    if (state_.answers_checks) state_.unanswered_since = std::min(state_.unanswered_since, now);
    if (state_.may_view) say(bare_message(workspace_ + "/thump"));
    say(bare_message("/workspaces"));
  }
  if (login_.empty() || state_.access == Access::granted || state_.is_silent) return;
  // A workspace may have opened since the last check.
  const bool is_for_cue = outbox_.is_urgent() && !is_passcode_at_fault() && now >= state_.logged_in + between_repeats;
  if (now < state_.next_login && !is_for_cue) return;
  state_.next_login = now + (is_passcode_at_fault() ? state_.login_pause : between_checks);
  if (!is_for_cue && state_.open && state_.open->empty()) return;
  state_.logged_in = now;
  say(login_);
}

Time QlabSession::deadline() const {
  const bool logs_in = !login_.empty() && state_.access != Access::granted && !state_.is_silent;
  return std::min({state_.undecided_until, state_.next_check, logs_in ? state_.next_login : never});
}

std::string QlabSession::refusal() const {
  if (state_.is_silent) return "QLab does not answer";
  switch (state_.access) {
    case Access::granted:
      break;
    case Access::no_workspace:
      return workspace_.empty() ? "QLab has no workspace open" : "QLab does not have that workspace open";
    case Access::denied:
      return login_.empty() ? "QLab wants a passcode: send /connect in on_connect" : "QLab denies us access";
    case Access::wrong_passcode:
      return "QLab does not know the passcode";
    case Access::no_control:
      return "QLab gives the passcode no right to control";
  }
  return {};
}

void QlabSession::say(std::string_view bytes) {
  outbox_.put_back({std::string(bytes), {}, outbox_.now() + between_checks, true});
}

}  // namespace notecue
