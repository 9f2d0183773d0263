#pragma once
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// The daemon's lines, as `watch`, `ctl` and `learn` need them. Any text is safe.
namespace notecue {

struct LineFacts {
  std::string kind;  // of an event
  std::optional<std::string> reply, error, pattern, source, file;
  std::uint64_t seq = 0;
  std::uint64_t previous = 0;  // the seq of the event that should have come before this one
  std::optional<double> uptime;
  std::vector<std::string> warnings{};
};

LineFacts facts_of(const std::string& line);
// For people, with newlines. Any kind of event, also one from a later version.
std::string describe_event(const std::string& line);
std::string describe_reply(const std::string& line);
// Of the fields that learn() gives. Throws if it has others.
std::string describe_lesson(const std::string& line);

}  // namespace notecue
