#include "config/edit/show_editor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "config/edit/edit_show.hpp"
#include "config/edit/reach.hpp"
#include "config/input_error.hpp"
#include "config/show/load_show.hpp"
#include "config/show/read_named.hpp"
#include "config/text.hpp"

namespace notecue {

ShowEditor::ShowEditor(const std::filesystem::path& file, std::string text, const Warn& warn)
    : original_(file, std::move(text)),
      toml_(original_),
      show_(show_of_text(file, toml_.text(), warn, Secrets::skip, [&](const std::string& written) {
        files_.insert(written);
        return file.parent_path() / written;
      })) {}

std::vector<std::string> ShowEditor::names_of(std::string_view kind) const {
  if (kind == "input") return names_in(show_.inputs);
  if (kind == "output") return names_in(show_.outputs);
  if (kind == "score") return names_in(show_.scores);
  if (kind == "cue") return names_in(show_.cues);
  if (kind == "scene") return names_in(show_.scenes);
  if (kind != "pattern" || show_.rules.empty()) return {};
  std::vector<std::string> names(show_.rules.back().table + 1);
  for (std::size_t table = 0; table < names.size(); ++table) {
    if (const auto patterns = patterns_of_table(show_, table); patterns.size() == 1) names[table] = patterns[0].name;
  }
  return names;
}

std::size_t ShowEditor::index_named(std::string_view kind, std::string_view name) const {
  const std::vector<std::string> names = names_of(kind);
  if (const auto found = std::ranges::find(names, name); found != names.end() && !name.empty())
    return found - names.begin();
  if (kind == "pattern" && std::ranges::count(show_.patterns, name, &Pattern::name) > 0)
    return table_of_pattern(show_, name);
  std::vector<std::string_view> known(names.begin(), names.end());
  std::erase(known, std::string_view());
  refuse(fmt::format("there is no {} named {}", kind, in_quotes(name)),
         known.empty() ? "Add it first" : suggestion(name, known));
}

std::vector<Value> ShowEditor::tables_of(std::string_view kind, std::size_t cue) const {
  const auto found = (kind == "send" ? table_at({"cue", cue}) : toml_.root()).find(kind);
  return found ? found->items() : std::vector<Value>();
}

Value ShowEditor::table_at(const TablePlace& place) const {
  const std::vector<Value> tables = tables_of(place.kind, place.cue);
  if (place.index < tables.size()) return tables[place.index];
  refuse(fmt::format("there is no {} with the index {}", place.kind, place.index),
         "Ask for the show again; the first has 0");
}

std::string ShowEditor::name_at(const TablePlace& place) const {
  const std::vector<std::string> names = names_of(place.kind);
  return place.index < names.size() ? names[place.index] : "";
}

void ShowEditor::refuse(const std::string& cause, const std::string& cure) const {
  throw InputError(printable(toml_.file().string()), cause, cure);
}

void ShowEditor::take_in(std::span<const KeyValue> keys) {
  for (const KeyValue& key : keys) {
    if (!key.value.empty()) check_key_in_reach(toml_.file(), key.key);
    given_ += key.value + '\n';
  }
}

// A send need not name the only output, nor a cue the only score, until there is a second or none.
void ShowEditor::spell_out_the_only(std::string_view kind) {
  const std::vector<std::string> names = names_of(kind);
  if (names.size() != 1 || (kind != "output" && kind != "score")) return;
  const KeyValue key{std::string(kind), toml_string(names.front())};
  for (const Value& cue : tables_of("cue")) {
    const auto sends = cue.find("send");
    if (kind == "output" ? !sends : !cue.find("bar") && !cue.find("mark")) continue;
    for (const Value& table : kind == "output" ? sends->items() : std::vector{cue}) {
      if (!table.find(kind)) toml_.set(table, key);
    }
  }
  toml_.commit();
}

std::size_t ShowEditor::add(const TablePlace& place, std::span<const KeyValue> keys) {
  take_in(keys);
  spell_out_the_only(place.kind);
  const std::size_t index = tables_of(place.kind, place.cue).size();
  if (place.kind != "record") {
    toml_.append(place.kind == "send" ? table_at({"cue", place.cue}) : toml_.root(), place.kind, keys);
  } else if (index == 0) {
    toml_.add_table(place.kind, keys);
  } else {
    refuse("the show is recorded already", "Change its [record], or remove it");
  }
  toml_.commit();
  return index;
}

void ShowEditor::change(const TablePlace& place, std::span<const KeyValue> keys) {
  take_in(keys);
  const std::string old_name = name_at(place);
  const auto has_hidden_args = [&] {
    const auto args = table_at(place).find("args");
    return args && is_hidden(table_at(place), *args);
  };
  const bool had_hidden_args = has_hidden_args();
  toml_.change([&] { return table_at(place); }, keys);
  const Value table = table_at(place);
  if (had_hidden_args && !has_hidden_args() && std::ranges::count(keys, "args", &KeyValue::key) == 0)
    table.fail("the args of this send may be a passcode", "Give new ones with its new address");
  if (old_name.empty()) return;
  if (const auto name = table.find("name")) return rename_references(place.kind, old_name, name->name());
  // Its name comes from its other keys, and must not change under those that use it.
  if (references_to(toml_.root(), place.kind, {old_name}).empty()) return;
  toml_.set(table, {"name", toml_string(old_name)});
  toml_.commit();
}

void ShowEditor::rename_references(std::string_view kind, const std::string& old, const std::string& fresh) {
  if (old == fresh) return;
  for (const Reference& reference : references_to(toml_.root(), kind, {old})) {
    for (const Value& name : reference.names.items()) {
      if (name.text() == old) toml_.replace(name, toml_string(fresh));
    }
  }
  toml_.commit();
}

std::vector<std::string> ShowEditor::remove(const TablePlace& place) {
  std::ignore = table_at(place);
  std::vector<std::string> effects;
  if (place.kind == "scene") effects = armed_only_by(place.index);
  spell_out_the_only(place.kind);
  std::ranges::move(drop_references(place.kind, names_lost_with(place)), std::back_inserter(effects));
  const Value owner = place.kind == "send" ? table_at({"cue", place.cue}) : toml_.root();
  if (owner.find(place.kind)->size() == 1) {
    toml_.erase_key(owner, place.kind);
  } else {
    toml_.erase_item(table_at(place));
  }
  toml_.commit();
  return effects;
}

TableNames ShowEditor::names_lost_with(const TablePlace& place) const {
  TableNames names{name_at(place)};
  if (place.kind == "scene" && show_.scenes.size() == 1) names.insert({"next", "previous"});
  if (place.kind != "pattern") return names;
  for (const Pattern& pattern : patterns_of_table(show_, place.index)) names.insert(pattern.name);
  return names;
}

std::vector<std::string> ShowEditor::drop_references(std::string_view kind, const TableNames& names) {
  const auto is_it = [&](const Value& item) { return names.contains(item.text()); };
  const auto is_all = [&](const Reference& reference) { return std::ranges::all_of(reference.names.items(), is_it); };
  // First the names, and then the tables, since one table may have several.
  for (const Reference& reference : references_to(toml_.root(), kind, names)) {
    if (is_all(reference)) continue;
    for (const Value& item : reference.names.items()) {
      if (is_it(item)) toml_.erase_item(item);
    }
  }
  toml_.commit();
  std::vector<std::string> effects;
  std::map<std::string_view, std::vector<std::string>> referrers;  // by kind
  const auto tell = [&](const Reference& reference, const std::string& effect) {
    const std::string_view table = reference.kind == "send" ? "cue" : reference.kind;
    if (!referrers.contains(table)) referrers[table] = names_of(table);
    const std::string sentence =
        fmt::format("{} {} {}", table, in_quotes(referrers[table].at(reference.index)), effect);
    if (effects.empty() || effects.back() != sentence) effects.push_back(sentence);
  };
  for (const Reference& reference : references_to(toml_.root(), kind, names)) {
    if (reference.loss == Reference::Loss::refused) {
      reference.names.fail(fmt::format("this {} hears only input {}", reference.kind, in_quotes(*names.begin())),
                           "Give it another input first");
    }
    if (reference.loss != Reference::Loss::key_goes) continue;
    if (reference.kind != "scene") tell(reference, fmt::format("loses its {}", in_quotes(reference.names.key())));
    toml_.erase_key(reference.table, reference.names.key());
  }
  toml_.commit();
  const std::vector<Value> cues = tables_of("cue");
  for (const Reference& reference : references_to(toml_.root(), kind, names)) {
    tell(reference, reference.kind == "send" ? "loses what it sends there" : "is removed too");
    if (reference.kind == "send" && cues[reference.index].find("send")->size() == 1) {
      toml_.erase_key(cues[reference.index], "send");
    } else {
      toml_.erase_item(reference.table);
    }
  }
  toml_.commit();
  return effects;
}

std::vector<std::string> ShowEditor::armed_only_by(std::size_t scene) const {
  std::vector<std::string> effects;
  const auto tell = [&](const char* kind, const auto& configs, auto list) {
    std::vector<std::size_t> times(configs.size());
    for (const SceneConfig& each : show_.scenes) {
      for (const auto id : each.*list) ++times[id];
    }
    for (const auto id : show_.scenes[scene].*list) {
      if (times[id] == 1)
        effects.push_back(fmt::format("{} {} is then armed in every scene", kind, in_quotes(configs[id].name)));
    }
  };
  tell("pattern", show_.patterns, &SceneConfig::patterns);
  tell("score", show_.scores, &SceneConfig::scores);
  return effects;
}

void ShowEditor::move(const TablePlace& place, std::size_t to) {
  std::ignore = table_at(place);
  std::ignore = table_at({place.kind, to, place.cue});
  if (place.index == to) return;
  toml_.move(*(place.kind == "send" ? table_at({"cue", place.cue}) : toml_.root()).find(place.kind), place.index, to);
  toml_.commit();
}

void ShowEditor::check(const Warn& warn) {
  const std::filesystem::path& file = toml_.file();
  Show fresh = show_of_text(file, toml_.text(), warn, Secrets::skip, [&](const std::string& written) {
    return files_.contains(written) ? file.parent_path() / written : music_in_reach(file, written);
  });
  check_paths_in_reach(show_, fresh);
  check_secrets_stay(original_, show_, toml_, fresh, given_);
  show_ = std::move(fresh);
}

}  // namespace notecue
