#pragma once
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "config/show/value.hpp"

namespace notecue {

struct KeyValue {
  std::string key;
  std::string value;  // as TOML
};

// As a bare key if it can be one, and else in quotes.
std::string toml_key(std::string_view key);
std::string inline_table(std::span<const KeyValue> keys);

// A TOML text, and changes to it that leave all else as it is written. No comment is lost: one in a part that goes
// stays behind, on a line of its own.
// Changes are collected, and made together by commit(), after which every Value from before is void. Those of one
// commit must be to different values, and of an { inline table } only one key may be erased or added.
class TomlText {
 public:
  // `file` is where it is from. This and commit() throw InputError if the text is not TOML.
  TomlText(std::filesystem::path file, std::string text);

  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] Value root() const { return document_.root(); }
  // Whether it stands after an = or in a list, and is not a table under a [header] or of dotted.keys.
  [[nodiscard]] bool is_inline(const Value& value) const;

  // `value` is_inline().
  void replace(const Value& value, std::string_view toml);
  // The table lacks the key, or has it inline.
  void set(const Value& table, const KeyValue& key);
  // A table of dotted keys that loses its only one stays, as {}.
  void erase_key(const Value& table, std::string_view key);
  void erase_item(const Value& item);
  // Adds a table to the end of the list under `key`, which need not be there yet.
  void append(const Value& table, const std::string& key, std::span<const KeyValue> keys);
  // Adds a [key] to the end of the text.
  void add_table(const std::string& key, std::span<const KeyValue> keys);
  // Within a list of tables. The comments just above a [[header]] go with it.
  void move(const Value& list, std::size_t from, std::size_t to);
  void commit();
  // Sets these keys, takes out those with an empty value, and commits. `table` finds it anew after each.
  void change(const std::function<Value()>& table, std::span<const KeyValue> keys);

 private:
  struct Span {
    std::size_t begin, end;
  };
  struct Splice {
    Span old;
    std::string fresh{};
    bool keeps_comments = true;
  };

  [[nodiscard]] bool has_header(const Value& table) const;
  [[nodiscard]] bool is_dotted(const Value& value) const;
  [[nodiscard]] std::string as_inline(const Value& value) const;
  [[nodiscard]] std::size_t line_start(std::size_t at) const;
  [[nodiscard]] std::size_t next_line(std::size_t at) const;
  [[nodiscard]] std::vector<Value> assignments_of(const Value& table) const;
  [[nodiscard]] std::vector<Span> blocks_of(const Value& value) const;
  [[nodiscard]] std::size_t start_of_comments_above(std::size_t line, std::span<const std::size_t> comments) const;
  [[nodiscard]] std::size_t end_of_comments_below(std::size_t line) const;
  [[nodiscard]] Span with_blank_line(Span block) const;
  [[nodiscard]] Span with_comma(Span item) const;
  void insert_lines(std::size_t at, std::string_view lines);
  void insert_block(std::size_t at, std::string_view header, std::span<const KeyValue> keys);
  void rewrite_key(const Value& table, const Value& old, const std::string& assignment);
  void append_inline(const Value& list, std::string_view item);

  std::filesystem::path file_;
  std::string text_;
  Document document_;
  std::vector<Splice> splices_;
};

}  // namespace notecue
