#include "daemon/cli/ctl.hpp"

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/cli/describe.hpp"
#include "daemon/cli/exit_status.hpp"
#include "daemon/cli/learn.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/control/commands.hpp"
#include "daemon/system/log.hpp"

namespace notecue {
namespace {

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
  if (options.verb == "sensitivity") {
    const auto value = parse_number<double>(options.value);
    if (!value)
      throw InputError("ctl", "sensitivity needs a pattern and a number", "Write it like `sensitivity fate 0.7`");
    request.number("value", *value).flag("save", options.save);
  }
  const std::string token = token_for(options.daemon, options.token);
  return token.empty() ? request : request.text("token", token);
}

}  // namespace

int ctl_command(const CtlOptions& options) {
  if (options.verb != "sensitivity" && (options.save || !options.value.empty())) {
    throw InputError("ctl", "only sensitivity takes a value or --save",
                     "Leave it out, or put a name with spaces in quotes");
  }
  if (options.verb == "learn") {
    LearnOptions learning;
    learning.name = options.name;
    learning.daemon = options.daemon;
    learning.token = options.token;
    learning.json = options.json;
    return learn_command(learning);
  }
  const JsonLine request = request_of(options);
  Connection daemon(options.daemon, "ctl");
  daemon.set_patience(patience_for_replies);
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
