#include "config/edit/edit_show.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>
#include <vector>

#include "config/input_error.hpp"
#include "config/show/load_show.hpp"
#include "config/show/value.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

constexpr auto keys_of_triggers =
    std::to_array<std::string_view>({"on", "piece", "bar", "mark", "note", "controller", "program", "enter", "score",
                                     "pass", "lead", "group", "wait", "input", "inputs", "channel", "channels"});
// The others only narrow these.
constexpr auto causes_of_cues = std::span(keys_of_triggers).first<8>();

std::optional<Value> table_named(const Value& root, std::string_view name, std::string_view kind = "pattern") {
  for (const Value& table : root.tables(kind)) {
    if (const auto given = table.find("name"); given && given->name() == name) return table;
  }
  return std::nullopt;
}

}  // namespace

std::span<const Pattern> patterns_of_table(const Show& show, std::size_t table) {
  const auto rules = std::ranges::equal_range(show.rules, table, {}, &PatternRule::table);
  return std::span(show.patterns).subspan(rules.begin() - show.rules.begin(), rules.size());
}

std::size_t table_of_pattern(const Show& show, std::string_view name) {
  const std::string place = printable(show.file.string());
  const auto pattern = std::ranges::find(show.patterns, name, &Pattern::name);
  if (pattern == show.patterns.end()) {
    throw InputError(place, "the file has no pattern named " + in_quotes(name),
                     "If it was renamed or removed, reload the show");
  }
  const std::size_t table = show.rule_of(pattern - show.patterns.begin()).table;
  if (patterns_of_table(show, table).size() == 1) return table;
  throw InputError(place, "pattern " + in_quotes(name) + " shares its [[pattern]] with the others of a folder or file",
                   "Change them all, or give it a [[pattern]] of its own");
}

int middle_c_for(const std::filesystem::path& file, const std::string& text, std::string_view name) {
  const Document document = Document::of_text(file, text);
  return table_named(document.root(), name).value_or(document.root()).middle_c();
}

bool has_pattern_key(const std::filesystem::path& file, const std::string& text, std::string_view name,
                     std::string_view key) {
  const Document document = Document::of_text(file, text);
  const auto table = table_named(document.root(), name);
  return table && table->find(key);
}

std::string with_new_pattern(const std::filesystem::path& file, std::string text, std::span<const KeyValue> keys) {
  TomlText toml(file, std::move(text));
  std::ignore = toml.root().tables("pattern");
  toml.append(toml.root(), "pattern", keys);
  toml.commit();
  return toml.text();
}

std::optional<bool> cue_has_trigger(const std::filesystem::path& file, const std::string& text, std::string_view name) {
  const Document document = Document::of_text(file, text);
  const auto table = table_named(document.root(), name, "cue");
  if (!table) return std::nullopt;
  return std::ranges::any_of(causes_of_cues, [&](std::string_view key) { return table->find(key).has_value(); });
}

std::string with_cue_trigger(const std::filesystem::path& file, std::string text, std::string_view name,
                             std::span<const KeyValue> keys) {
  TomlText toml(file, std::move(text));
  const auto cue = [&] { return table_named(toml.root(), name, "cue"); };
  if (!cue()) {
    const KeyValue named{"name", toml_string(name)};
    toml.append(toml.root(), "cue", {&named, 1});
    toml.commit();
  }
  std::vector<KeyValue> changes;
  for (const std::string_view key : keys_of_triggers) {
    if (std::ranges::count(keys, key, &KeyValue::key) == 0) changes.push_back({std::string(key), ""});
  }
  changes.insert(changes.end(), keys.begin(), keys.end());
  toml.change([&] { return *cue(); }, changes);
  return toml.text();
}

std::string with_pattern_keys(const std::filesystem::path& file, const std::string& text, std::string_view name,
                              std::span<const KeyValue> keys) {
  const std::size_t table = table_of_pattern(show_of_text(file, text), name);
  std::vector<KeyValue> changes(keys.begin(), keys.end());
  for (const KeyValue& key : keys) {
    if (key.key == "notes" || key.key == "chords") changes.push_back({key.key == "notes" ? "chords" : "notes", ""});
  }
  TomlText toml(file, text);
  toml.change([&] { return toml.root().find("pattern")->item(table); }, changes);
  std::ignore = show_of_text(file, toml.text());
  return toml.text();
}

}  // namespace notecue
