#pragma once
#include <fmt/core.h>

#include <map>
#include <unordered_map>

#include "config/show/value.hpp"
#include "config/text.hpp"

// Keys with two names, tables that have names, and the keys that refer to them. All calls throw InputError.
namespace notecue {

// One of two keys that cannot stand together.
inline std::optional<Value> find_either(const Value& table, std::string_view usual, std::string_view other) {
  const auto first = table.find(usual);
  const auto second = table.find(other);
  if (first && second)
    second->fail(fmt::format("this {} has both {} and {}", table.key(), usual, other), "Keep one of them");
  return first ? first : second;
}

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
  std::map<std::string, int> last_numbers;
  for (Config& config : configs) {
    if (!config.name.empty()) continue;
    config.name = default_name(config);
    int& number = last_numbers.try_emplace(config.name, 1).first->second;
    while (!places.emplace(config.name, config.place).second) {
      config.name = fmt::format("{} {}", default_name(config), ++number);
    }
  }
  return configs;
}

template <class Configs>
std::vector<std::string> names_in(const Configs& configs) {
  std::vector<std::string> names;
  names.reserve(configs.size());
  for (const auto& config : configs) names.push_back(config.name);
  return names;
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

// The same for many look-ups among many tables, which must outlive it.
template <class Config>
class NameIndex {
 public:
  NameIndex(const std::vector<Config>& configs, std::string_view kind) : configs_(configs), kind_(kind) {
    for (const Config& config : configs) indices_.emplace(config.name, &config - configs.data());
  }

  [[nodiscard]] bool has(std::string_view name) const { return indices_.contains(name); }
  [[nodiscard]] std::size_t of(const Value& name) const {
    const auto found = indices_.find(name.text());
    return found != indices_.end() ? found->second : index_named(name, configs_, kind_);
  }

 private:
  const std::vector<Config>& configs_;
  std::string_view kind_;
  std::unordered_map<std::string_view, std::size_t> indices_;
};

}  // namespace notecue
