#include "daemon/cli/ctl.hpp"

#include "config/input_error.hpp"
#include "config/show/load_show.hpp"
#include "config/text.hpp"
#include "daemon/cli/describe.hpp"
#include "daemon/cli/exit_status.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/control/commands.hpp"
#include "daemon/log.hpp"

namespace notecue {
namespace {

// A reload of a large show on a small box takes a while.
constexpr Time patience = std::chrono::seconds(60);

std::string token_of(const CtlOptions& options) {
  if (!options.token.empty() || options.daemon.show.empty()) return options.token;
  try {
    return load_server(options.daemon.show, Secrets::read).token;
  } catch (const InputError&) {
    return {};  // only the daemon may be able to read it, and on this machine none is needed
  }
}

JsonLine request_of(const CtlOptions& options) {
  const auto verbs = std::span(command_names).first(command_names.size() - socket_only_commands);
  if (std::ranges::count(verbs, options.verb) == 0) {
    throw InputError("ctl", "unknown verb " + in_quotes(options.verb), suggestion(options.verb, verbs));
  }
  JsonLine request;
  request.text("command", options.verb);
  const std::string_view subject = subject_of(options.verb);
  if (options.has_name && subject.empty()) throw InputError("ctl", options.verb + " takes no name", "Leave it out");
  if (options.has_name) request.text(subject, options.name);
  const std::string token = token_of(options);
  return token.empty() ? request : request.text("token", token);
}

}  // namespace

int ctl_command(const CtlOptions& options) {
  const JsonLine request = request_of(options);
  Connection daemon(options.daemon, "ctl");
  daemon.set_patience(patience);
  daemon.send(JsonLine().text("command", "subscribe").texts("events", {}).line() + request.line());
  while (const auto line = daemon.next_line()) {
    const LineFacts facts = facts_of(*line);
    if (!facts.reply || facts.reply == "subscribe") continue;
    if (options.json) print(*line + '\n');
    if (facts.error) {
      log::error(printable(*facts.error));
      return exit_bad_input;
    }
    if (!options.json) print(describe_reply(*line));
    return 0;
  }
  throw std::runtime_error(daemon.name() + ": the daemon closed the connection without a reply. See its log.");
}

}  // namespace notecue
