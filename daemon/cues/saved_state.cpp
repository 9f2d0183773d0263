#include "daemon/cues/saved_state.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/text.hpp"

namespace notecue {
namespace {

constexpr std::string_view first_line = "notecue state 1\n";
constexpr std::string_view last_line = "\nend\n";

std::optional<Time> take_time(std::string_view& words) {
  const auto count = parse_number<std::int64_t>(take_word(words));
  return count && *count >= 0 ? std::optional(Time(*count)) : std::nullopt;
}

// Empty if it is recent enough.
std::string why_stale(std::string_view line, const Stamp& now, Time within) {
  const bool is_stamp = take_word(line) == "saved";
  const auto utc = take_time(line);
  const auto since_boot = take_time(line);
  if (!is_stamp || !utc || !since_boot) return "it is damaged";
  Time age = now.utc - *utc;
  if (!now.boot.empty() && take_word(line) == now.boot) {
    age = now.since_boot - *since_boot;  // which setting the date does not move
  } else if (!now.knows_date || age < Time::zero()) {
    return "the machine has restarted, and its clock cannot tell how long ago that was";
  }
  return age > within ? fmt::format("it is {:.0f} s old, which is more than resume_within", to_seconds(age)) : "";
}

void read_line(std::string_view line, const Script& script, Standing& standing) {
  if (const auto command = script.command(line)) {
    if (command->scene < script.scenes.size()) standing.scene = command->scene;
    if (command->verb == Verb::mute || command->verb == Verb::unmute) standing.set_muted(*command);
    return;
  }
  const std::string_view kind = take_word(line);
  const int playings = kind == "played" ? parse_number<int>(take_word(line)).value_or(0) : 0;
  const auto gate = std::ranges::find(script.gates, line.substr(line.empty() ? 0 : 1), &Script::NamedGate::name);
  if (gate == script.gates.end()) return;
  Standing::GateState& state = standing.gates[gate - script.gates.begin()];
  if (kind == "spent") state.spent = true;
  if (kind == "played") state.playings = std::clamp(playings, 0, gate->gate.every);
}

}  // namespace

std::string state_lines(const Script& script, const Standing& standing) {
  std::string lines;
  const auto add = [&](const std::string& line) { lines += printable(line) + '\n'; };
  if (standing.scene != 0) add("scene " + *script.scene_name(standing.scene));
  if (standing.all_muted) add("mute");
  for (PatternId id = 0; id < script.roles.size(); ++id) {
    const bool muted = standing.muted[id] != 0;
    if (muted != standing.all_muted) add((muted ? "mute " : "unmute ") + script.name_of(id));
  }
  for (std::size_t gate = 0; gate < script.gates.size(); ++gate) {
    const Standing::GateState& state = standing.gates[gate];
    if (state.spent) add("spent " + script.gates[gate].name);
    if (state.playings > 0) add(fmt::format("played {} {}", state.playings, script.gates[gate].name));
  }
  return lines;
}

std::string state_text(const std::string& lines, const Stamp& stamp) {
  return fmt::format("{}saved {} {} {}\n{}{}", first_line, stamp.utc.count(), stamp.since_boot.count(), stamp.boot,
                     lines, last_line.substr(1));
}

bool is_whole_state(std::string_view text) { return text.ends_with(last_line) && text.find('\0') == text.npos; }

bool is_same_standing(std::string_view text, std::string_view other) {
  const auto after_stamp = [](std::string_view state) {
    return state.substr(std::min(state.size(), state.find('\n', first_line.size())));
  };
  return after_stamp(text) == after_stamp(other);
}

std::optional<Standing> read_state(std::string_view text, const Script& script, const Stamp& now, Time within,
                                   std::string& why_not) {
  if (!text.starts_with(first_line) || !is_whole_state(text)) {
    why_not = "it is damaged, or of another version";
    return std::nullopt;
  }
  text.remove_prefix(first_line.size());
  why_not = why_stale(take_word(text, "\n"), now, within);
  if (!why_not.empty()) return std::nullopt;
  Standing standing(script);
  for (auto line = take_word(text, "\n"); !line.empty(); line = take_word(text, "\n"))
    read_line(line, script, standing);
  return standing;
}

}  // namespace notecue
