#include "config/show/read_cues.hpp"

#include <algorithm>
#include <array>

#include "config/show/read_named.hpp"
#include "config/show/read_rules.hpp"
#include "config/show/read_sends.hpp"

namespace notecue {
namespace {

constexpr auto cue_keys = std::to_array<std::string_view>(
    {"name", "on", "send", "max_age", "cooldown", "once", "every", "scene", "goto", "group", "wait"});

std::vector<PatternId> read_on(const Value& table, const NameIndex<Pattern>& patterns) {
  const Value on = table.require("on", "\"NAME OF A PATTERN\"");
  if (on.items().empty()) on.reject("the name of a pattern, or a list of names");
  std::vector<PatternId> ids;
  for (const Value& item : on.items()) {
    const auto id = static_cast<PatternId>(patterns.of(item));
    if (std::ranges::count(ids, id) == 0) ids.push_back(id);
  }
  return ids;
}

}  // namespace

void read_cues(const Value& root, Show& show) {
  const NameIndex patterns(show.patterns, "pattern");
  const auto read = [&](const Value& table, CueConfig& cue) {
    cue.on = read_on(table, patterns);
    read_cue_rules(table, show, cue);
    cue.sends = read_cue_sends(table, show.outputs);
  };
  const auto default_name = [&](const CueConfig& cue) { return show.patterns[cue.on.front()].name; };
  show.cues = read_named<CueConfig>(root, "cue", cue_keys, read, default_name);
  add_match_sends(root, show);
}

}  // namespace notecue
