#include "daemon/cli/watch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/cli/describe.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/system/log.hpp"

namespace notecue {
namespace {

bool passes(const std::vector<std::string>& wanted, const std::optional<std::string>& value) {
  return wanted.empty() || !value || std::ranges::count(wanted, *value) > 0;
}

// Some may come before the daemon has read the subscription, so kinds are checked here too.
bool is_wanted(const LineFacts& facts, const WatchOptions& options) {
  if (facts.kind == "heartbeat" && options.kinds.empty() && !options.json) return false;
  return passes(options.kinds, facts.kind) && passes(options.patterns, facts.pattern) &&
         passes(options.sources, facts.source);
}

}  // namespace

int watch_command(const WatchOptions& options) {
  for (const std::string& kind : options.kinds) {
    if (std::ranges::count(event_kinds, kind) > 0) continue;
    throw InputError("--events", "unknown kind of event " + in_quotes(kind), suggestion(kind, event_kinds));
  }
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { ::_exit(0); });
  Connection daemon(options.daemon, "watch");
  if (!options.kinds.empty())
    daemon.send(JsonLine().text("command", "subscribe").texts("events", options.kinds).line());
  log::info("watching " + daemon.name());
  std::uint64_t last = 0;
  while (const auto line = daemon.next_line()) {
    const LineFacts facts = facts_of(*line);
    if (facts.reply && facts.error) log::warn(printable(*facts.error));
    if (facts.reply) continue;
    if (last != 0 && facts.previous > last)
      log::warn(fmt::format("events were lost between {} and {}", last, facts.seq));
    if (facts.seq != 0) last = facts.seq;
    if (!is_wanted(facts, options)) continue;
    print(options.json ? *line + '\n' : describe_event(*line));
    flush_output();
  }
  log::info("the daemon has closed the connection");
  return 0;
}

}  // namespace notecue
