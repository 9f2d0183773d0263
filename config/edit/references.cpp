#include "config/edit/references.hpp"

#include <algorithm>
#include <array>

namespace notecue {
namespace {

struct ReferringKey {
  std::string_view target, table, key;
  Reference::Loss loss;
};

using enum Reference::Loss;
constexpr auto referring_keys = std::to_array<ReferringKey>({
    {"pattern", "cue", "on", table_goes},     {"pattern", "scene", "patterns", key_goes},
    {"scene", "cue", "scene", table_goes},    {"scene", "cue", "enter", table_goes},
    {"scene", "cue", "goto", key_goes},       {"score", "cue", "score", table_goes},
    {"score", "scene", "scores", key_goes},   {"score", "output", "clock", key_goes},
    {"output", "send", "output", table_goes}, {"input", "output", "thru", key_goes},
    {"input", "cue", "input", table_goes},    {"input", "cue", "inputs", table_goes},
    {"input", "pattern", "input", refused},   {"input", "pattern", "inputs", refused},
    {"input", "defaults", "input", refused},  {"input", "defaults", "inputs", refused},
    {"input", "score", "input", refused},     {"input", "score", "inputs", refused},
    {"input", "library", "input", refused},   {"input", "library", "inputs", refused},
});

std::vector<Value> items_under(const Value& table, std::string_view key) {
  const auto found = table.find(key);
  return found ? found->items() : std::vector<Value>();
}

}  // namespace

std::vector<Reference> references_to(const Value& root, std::string_view kind, const TableNames& names) {
  const auto is_it = [&](const Value& item) { return item.is_text() && names.contains(item.text()); };
  std::vector<Reference> references;
  for (const ReferringKey& key : referring_keys) {
    if (key.target != kind) continue;
    const bool is_send = key.table == "send";
    std::size_t index = 0;
    for (const Value& owner : items_under(root, is_send ? "cue" : key.table)) {
      for (const Value& table : is_send ? items_under(owner, "send") : std::vector{owner}) {
        if (std::ranges::none_of(items_under(table, key.key), is_it)) continue;
        // A cue that is also on a piece can do without its patterns.
        const bool has_other_cause = key.key == "on" && table.find("piece");
        references.push_back({table, key.table, index, *table.find(key.key), has_other_cause ? key_goes : key.loss});
      }
      ++index;
    }
  }
  return references;
}

}  // namespace notecue
