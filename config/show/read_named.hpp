#pragma once
#include <fmt/core.h>

#include <map>

#include "config/show/value.hpp"
#include "config/text.hpp"

// Tables that have names, and the keys that refer to them. Both calls throw InputError.
namespace notecue {

// Reads each [[kind]] table and names it. A name that was written must be unique; a default one gets a number.
template <class Config, class Read, class DefaultName>
std::vector<Config> read_named(const Value& show, std::string_view kind, std::span<const std::string_view> keys,
                               const Read& read, const DefaultName& default_name) {
  std::vector<Config> configs;
  std::map<std::string, std::string> places;
  for (const Value& table : show.tables(kind)) {
    table.allow_only(keys);
    Config& config = configs.emplace_back();
    config.place = table.place();
    read(table, config);
    const auto name = table.find("name");
    if (!name) continue;
    config.name = name->name();
    if (const auto [first, is_new] = places.emplace(config.name, config.place); !is_new) {
      const char* article = kind.find_first_of("aeiou") == 0 ? "an" : "a";
      name->fail(
          fmt::format("there is already {} {} named {}, from {}", article, kind, in_quotes(config.name), first->second),
          "Rename one of them");
    }
  }
  for (Config& config : configs) {
    if (!config.name.empty()) continue;
    config.name = default_name(config);
    for (int number = 2; !places.emplace(config.name, config.place).second; ++number) {
      config.name = fmt::format("{} {}", default_name(config), number);
    }
  }
  return configs;
}

// Which of `configs`, the show's [[kind]] tables, `name` means.
template <class Configs>
std::size_t index_named(const Value& name, const Configs& configs, std::string_view kind) {
  std::vector<std::string_view> names;
  for (const auto& config : configs) {
    if (config.name == name.text()) return names.size();
    names.push_back(config.name);
  }
  name.fail(fmt::format("there is no {} named {}", kind, in_quotes(name.text())),
            names.empty() ? fmt::format("Add the [[{}]] with that name", kind) : suggestion(name.text(), names));
}

}  // namespace notecue
