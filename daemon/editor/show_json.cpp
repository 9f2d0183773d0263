#include "daemon/editor/show_json.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "config/edit/edit_show.hpp"
#include "config/edit/reach.hpp"
#include "config/formats/note_text.hpp"
#include "config/show/address.hpp"
#include "config/show/advice.hpp"
#include "config/show/hold.hpp"

namespace notecue {
namespace {

// A reply must leave room for events in what a reader may have unread.
constexpr std::size_t bytes_of_each_kind = 24 << 10;
constexpr std::size_t bytes_of_one_kind = 128 << 10;
constexpr std::size_t most_warnings_told = 100;
constexpr std::size_t steps_outlined = 16;

std::string keys_json(const Value& table);

std::string value_json(const Value& value) {
  if (value.is_text()) return json_string(value.text());
  if (value.is_flag()) return value.flag() ? "true" : "false";
  if (value.is_table()) return keys_json(value);
  if (value.is_list()) {
    std::vector<std::string> items(value.size());
    std::ranges::transform(value.items(), items.begin(), value_json);
    return fmt::format("[{}]", fmt::join(items, ","));
  }
  if (value.is_infinity()) return R"({"float":"inf"})";
  constexpr double most = std::numeric_limits<double>::max();
  const double number = value.number(-most, most);
  // OSC tells 1.0 from 1, and many readers of JSON do not.
  const bool looks_whole = value.key() == "args" && !value.is_integer() && number == std::floor(number);
  return looks_whole ? fmt::format(R"({{"float":{}}})", number) : fmt::format("{}", number);
}

std::string keys_json(const Value& table) {
  JsonLine json;
  for (const Value& member : table.members()) {
    const bool is_lone_send = member.key() == "send" && !member.is_list();
    const std::string value = is_hidden(table, member) ? R"({"hidden":true})" : value_json(member);
    json.raw(member.key(), is_lone_send ? '[' + value + ']' : value);
  }
  return json.object();
}

class TableWriter {
 public:
  TableWriter(const ShowEditor& editor, std::string_view kind)
      : show_(editor.show()), kind_(kind), tables_(editor.tables_of(kind)), names_(editor.names_of(kind)) {}

  [[nodiscard]] std::size_t size() const { return tables_.size(); }

  [[nodiscard]] JsonLine row(std::size_t index) const {
    JsonLine json;
    json.count("index", index);
    const std::string name = index < names_.size() ? names_[index] : "";
    if (!name.empty()) json.text("name", name);
    json.raw("keys", keys_json(tables_[index]));
    if (kind_ == "output") {
      const OutputConfig& output = show_.outputs[index];
      json.text("to", to_string(output.target)).flag("gets_every_match", !output.on_match.empty());
    }
    if (kind_ == "pattern") {
      const std::span<const Pattern> patterns = patterns_of_table(show_, index);
      if (patterns.size() != 1) return json.count("patterns", patterns.size());
      const Pattern& pattern = patterns[0];
      json.text("outline", outline_of(pattern, steps_outlined, show_.middle_c));
      if (const auto chance = chance_an_hour(pattern, show_.rule_of(&pattern - show_.patterns.data()).hold))
        json.number("chance_an_hour", *chance);
    }
    return json;
  }

  [[nodiscard]] std::vector<JsonLine> rows(std::size_t from, std::size_t most_bytes) const {
    std::vector<JsonLine> rows;
    for (std::size_t bytes = 0; from < size() && bytes < most_bytes; ++from)
      bytes += rows.emplace_back(row(from)).members().size();
    return rows;
  }

 private:
  const Show& show_;
  std::string_view kind_;
  std::vector<Value> tables_;
  std::vector<std::string> names_;
};

}  // namespace

JsonLine show_json(const ShowEditor& editor) {
  JsonLine counts;
  JsonLine tables;
  for (const std::string_view kind : listed_tables) {
    const TableWriter writer(editor, kind);
    counts.count(kind, writer.size());
    tables.objects(kind, writer.rows(0, bytes_of_each_kind));
  }
  tables.objects("record", TableWriter(editor, "record").rows(0, bytes_of_each_kind));
  return JsonLine()
      .integer("middle_c", editor.show().middle_c)
      .raw("counts", counts.object())
      .raw("tables", tables.object());
}

JsonLine tables_json(const ShowEditor& editor, std::string_view kind, std::size_t from) {
  const TableWriter writer(editor, kind);
  return JsonLine()
      .raw("counts", JsonLine().count(kind, writer.size()).object())
      .raw("tables", JsonLine().objects(kind, writer.rows(from, bytes_of_one_kind)).object());
}

JsonLine table_json(const ShowEditor& editor, const TablePlace& place) {
  return place.kind == "send" ? TableWriter(editor, "cue").row(place.cue)
                              : TableWriter(editor, place.kind).row(place.index);
}

std::vector<JsonLine> warnings_json(const Show& show, std::span<const std::string> of_loading) {
  std::vector<Advice> all = advise(show);
  for (std::size_t index = 0; index < std::min(of_loading.size(), most_warnings_told); ++index)
    all.insert(all.begin() + index, {"", of_loading[index]});
  std::vector<JsonLine> warnings(std::min(all.size(), most_warnings_told));
  for (std::size_t index = 0; index < warnings.size(); ++index) {
    if (!all[index].pattern.empty()) warnings[index].text("pattern", all[index].pattern);
    warnings[index].text("message", all[index].message);
  }
  return warnings;
}

}  // namespace notecue
