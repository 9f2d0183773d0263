#include "daemon/cli/ctl.hpp"

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/cli/describe.hpp"
#include "daemon/cli/exit_status.hpp"
#include "daemon/cli/learn.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/control/commands.hpp"
#include "daemon/events/caller.hpp"
#include "daemon/system/log.hpp"

namespace notecue {
namespace {

// A cue that comes after the operator has given up on it is a false one.
constexpr Time patience_for_steering = std::chrono::seconds(5);

// The reply to the command.
std::string ask_daemon(Connection& daemon, JsonLine command, const std::string& token) {
  daemon.send((token.empty() ? command : command.text("token", token)).line());
  while (auto line = daemon.next_line()) {
    if (facts_of(*line).reply) return std::move(*line);
  }
  throw std::runtime_error(daemon.name() + ": the daemon closed the connection without a reply. See its log.");
}

JsonLine request_of(const CtlOptions& options) {
  std::vector<std::string_view> verbs(command_names.begin(), command_names.end() - socket_only_commands);
  verbs.insert(verbs.end(), {"lock", "unlock", "undo", "redo"});
  if (std::ranges::count(verbs, options.verb) == 0) {
    throw InputError("ctl", "unknown verb " + in_quotes(options.verb), suggestion(options.verb, verbs));
  }
  JsonLine request;
  request.text("command", options.verb);
  const std::string_view subject = subject_of(options.verb);
  if (options.has_name && subject.empty()) throw InputError("ctl", options.verb + " takes no name", "Leave it out");
  if (options.has_name) request.text(subject, options.name);
  if (options.verb == "locate" && !options.value.empty()) request.text("score", options.value);
  if (options.pass != 0) request.integer("pass", options.pass);
  if (options.verb == "sensitivity") {
    const auto value = parse_number<double>(options.value);
    if (!value)
      throw InputError("ctl", "sensitivity needs a pattern and a number", "Write it like `sensitivity fate 0.7`");
    request.number("value", *value).flag("save", options.save);
  }
  return request;
}

}  // namespace

int ctl_command(const CtlOptions& options) {
  if (options.verb != "sensitivity" && (options.save || (!options.value.empty() && options.verb != "locate"))) {
    throw InputError("ctl", "only sensitivity takes a value or --save",
                     "Leave it out, or put a name with spaces in quotes");
  }
  if (options.pass != 0 && options.verb != "locate")
    throw InputError("ctl", "only locate takes --pass", "Leave it out");
  if (options.verb == "learn") {
    LearnOptions learning;
    learning.name = options.name;
    learning.daemon = options.daemon;
    learning.token = options.token;
    learning.json = options.json;
    return learn_command(learning);
  }
  JsonLine request = request_of(options);
  Connection daemon(options.daemon, "ctl");
  const std::string token = token_for(options.daemon, options.token);
  const bool steers = verb_named(options.verb).has_value();
  daemon.set_patience(steers ? patience_for_steering : patience_for_replies);
  ask_daemon(daemon, JsonLine().text("command", "subscribe").texts("events", {}), token);
  if (steers) {
    // A daemon that hangs from now on refuses the command when it wakes.
    const auto uptime = facts_of(ask_daemon(daemon, JsonLine().text("command", "status"), token)).uptime;
    if (uptime) request.number("before", *uptime + to_seconds(stale_command));
  }
  const std::string reply = ask_daemon(daemon, request, token);
  if (options.json) print(reply + '\n');
  const LineFacts facts = facts_of(reply);
  if (facts.error) {
    log::error(printable(*facts.error));
    return exit_bad_input;
  }
  if (!options.json) print(describe_reply(reply));
  flush_output();
  for (const std::string& warning : facts.warnings) log::warn(warning);
  return 0;
}

}  // namespace notecue
