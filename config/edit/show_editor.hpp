#pragma once
#include <array>
#include <set>

#include "config/edit/references.hpp"
#include "config/edit/toml_text.hpp"
#include "config/show/show.hpp"

namespace notecue {

// The [[tables]] that can be edited. Besides these there are "send", for the sends of a cue, and the one "record".
inline constexpr auto listed_tables =
    std::to_array<std::string_view>({"input", "output", "pattern", "score", "cue", "scene"});

// A table in a show file. Indices count from 0, in the order written.
struct TablePlace {
  std::string kind;
  std::size_t index = 0;
  std::size_t cue = 0;  // that a send belongs to
};

// One edit of a valid show's text, on behalf of someone who has no access to its files. It keeps the references between
// tables whole. Each call throws InputError.
class ShowEditor {
 public:
  ShowEditor(const std::filesystem::path& file, std::string text, const Warn& warn = {});

  [[nodiscard]] const TomlText& toml() const { return toml_; }
  // The following four tell how things stood before the edit, and after check() how they stand now.
  [[nodiscard]] const Show& show() const { return show_; }
  // What each table is called, also where it is given no name. Empty for a table that gives several patterns.
  [[nodiscard]] std::vector<std::string> names_of(std::string_view kind) const;
  [[nodiscard]] std::string name_at(const TablePlace& place) const;
  [[nodiscard]] std::size_t index_named(std::string_view kind, std::string_view name) const;
  [[nodiscard]] std::vector<Value> tables_of(std::string_view kind, std::size_t cue = 0) const;

  // After the others of its kind. Gives its index.
  std::size_t add(const TablePlace& place, std::span<const KeyValue> keys);
  // A key with an empty value is taken out. A new `name` also goes wherever the old one was used.
  void change(const TablePlace& place, std::span<const KeyValue> keys);
  // With all that cannot stand without it. Gives what else that changes about the show, in short sentences.
  std::vector<std::string> remove(const TablePlace& place);
  void move(const TablePlace& place, std::size_t to);

  // Throws unless the show is still valid, and the edit has kept to what config/edit/reach.hpp allows.
  void check(const Warn& warn = {});

 private:
  [[nodiscard]] Value table_at(const TablePlace& place) const;
  [[noreturn]] void refuse(const std::string& cause, const std::string& cure) const;
  void take_in(std::span<const KeyValue> keys);
  void spell_out_the_only(std::string_view kind);
  void rename_references(std::string_view kind, const std::string& old, const std::string& fresh);
  [[nodiscard]] TableNames names_lost_with(const TablePlace& place) const;
  std::vector<std::string> drop_references(std::string_view kind, const TableNames& names);
  [[nodiscard]] std::vector<std::string> armed_only_by(std::size_t scene) const;

  const TomlText original_;
  TomlText toml_;
  std::set<std::string> files_;  // of patterns and scores, as the original has written them
  Show show_;
  std::string given_;  // all the values that the edit has brought
};

}  // namespace notecue
