#include "config/edit/toml_text.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

#include "config/text.hpp"

namespace notecue {
namespace {

constexpr std::size_t nowhere = std::string::npos;

std::string assignment_of(const KeyValue& key) { return toml_key(key.key) + " = " + key.value; }

// With the line ends that most of `text` has.
class LineEnds {
 public:
  explicit LineEnds(std::string_view text)
      : has_returns_(2 * std::ranges::count(text, '\r') > std::ranges::count(text, '\n')) {}

  std::string operator()(std::string_view lines) const {
    std::string converted;
    for (const char c : lines) {
      if (c == '\n' && has_returns_ && !converted.ends_with('\r')) converted += '\r';
      converted += c;
    }
    return converted;
  }

 private:
  bool has_returns_;
};

// Just past the string that begins at `at` in valid TOML.
std::size_t end_of_string(std::string_view text, std::size_t at) {
  const char quote = text[at];
  const std::string quotes(text.substr(at, 3) == std::string(3, quote) ? 3 : 1, quote);
  for (at += quotes.size(); at < text.size() && text.substr(at, quotes.size()) != quotes; ++at) {
    if (quote == '"' && text[at] == '\\') ++at;
  }
  return std::min(text.size(), quotes.size() == 1 ? at + 1 : text.find_first_not_of(quote, at));
}

// toml++ forgets comments, so these are found here.
struct Comments {
  explicit Comments(std::string_view text) {
    for (std::size_t at = 0; (at = text.find_first_of("#\"'\n", at)) != nowhere;) {
      if (text[at] == '\n') {
        lines.push_back(++at);
      } else if (text[at] == '#') {
        starts.push_back(at);
        at = text.find('\n', at);
      } else {
        at = end_of_string(text, at);
      }
    }
  }

  std::vector<std::size_t> starts;
  std::vector<std::size_t> lines{0};  // the starts of those that do not begin inside a string
};

}  // namespace

std::string toml_key(std::string_view key) {
  const auto is_bare = [](unsigned char c) { return c < 128 && (std::isalnum(c) != 0 || c == '_' || c == '-'); };
  return !key.empty() && std::ranges::all_of(key, is_bare) ? std::string(key) : toml_string(key);
}

std::string inline_table(std::span<const KeyValue> keys) {
  std::string members;
  for (const KeyValue& key : keys) members += (members.empty() ? " " : ", ") + assignment_of(key);
  return '{' + members + (keys.empty() ? "}" : " }");
}

TomlText::TomlText(std::filesystem::path file, std::string text)
    : file_(std::move(file)), text_(std::move(text)), document_(Document::of_text(file_, text_)) {}

bool TomlText::is_inline(const Value& value) const {
  if (value.is_list()) return value.size() == 0 || !has_header(value.item(0));
  return !value.is_table() || text_[value.begin_in_text()] == '{';
}

bool TomlText::has_header(const Value& table) const { return table.is_table() && text_[table.begin_in_text()] == '['; }

bool TomlText::is_dotted(const Value& value) const {
  return value.is_table() && !value.key().empty() && !is_inline(value) && !has_header(value);
}

// As it would be written after an =.
std::string TomlText::as_inline(const Value& value) const {
  if (is_inline(value)) return text_.substr(value.begin_in_text(), value.end_in_text() - value.begin_in_text());
  if (value.is_list()) value.fail("this list cannot be rewritten", "Write it in [brackets] after an =");
  std::vector<KeyValue> keys;
  for (const Value& member : value.members()) keys.push_back({std::string(member.key()), as_inline(member)});
  return inline_table(keys);
}

std::size_t TomlText::line_start(std::size_t at) const { return at == 0 ? 0 : text_.rfind('\n', at - 1) + 1; }

std::size_t TomlText::next_line(std::size_t at) const {
  const std::size_t end = text_.find('\n', at);
  return end == nowhere ? text_.size() : end + 1;
}

// The values after its own = signs, in the order written.
std::vector<Value> TomlText::assignments_of(const Value& table) const {
  std::vector<Value> values;
  for (const Value& member : table.members()) {
    if (is_inline(member)) {
      values.push_back(member);
    } else if (member.is_table() && !has_header(member)) {
      std::ranges::copy(assignments_of(member), std::back_inserter(values));
    }
  }
  std::ranges::sort(values, {}, &Value::begin_in_text);
  return values;
}

// From each [header] of the value, or of a table in it, to the end of the line of its last key.
std::vector<TomlText::Span> TomlText::blocks_of(const Value& value) const {
  std::vector<Span> blocks;
  if (is_inline(value)) return blocks;
  if (has_header(value)) {
    const std::vector<Value> own = assignments_of(value);
    const std::size_t header = value.begin_in_text();
    blocks.push_back({line_start(header), next_line(own.empty() ? header : own.back().end_in_text())});
  }
  for (const Value& part : value.is_list() ? value.items() : value.members()) {
    std::ranges::copy(blocks_of(part), std::back_inserter(blocks));
  }
  // A table that only [its.part] implies has the same header as that.
  std::ranges::sort(blocks, [](Span a, Span b) { return std::pair(a.begin, b.end) < std::pair(b.begin, a.end); });
  blocks.erase(std::ranges::unique(blocks, {}, &Span::begin).begin(), blocks.end());
  return blocks;
}

std::size_t TomlText::start_of_comments_above(std::size_t line, std::span<const std::size_t> comments) const {
  while (line > 0 && std::ranges::binary_search(comments, text_.find_first_not_of(" \t", line_start(line - 1)))) {
    line = line_start(line - 1);
  }
  return line;
}

// Those that follow a table's last key are its own, unless they stand just above something else.
std::size_t TomlText::end_of_comments_below(std::size_t line) const {
  for (std::size_t at = line;; at = next_line(at)) {
    const std::string_view words = trimmed(std::string_view(text_).substr(at, next_line(at) - at));
    if (!words.starts_with('#')) return words.empty() ? at : line;
  }
}

// So that taking the block out leaves one blank line, and not two.
TomlText::Span TomlText::with_blank_line(Span block) const {
  const auto is_blank = [&](std::size_t line) {
    return trimmed(std::string_view(text_).substr(line, next_line(line) - line)).empty();
  };
  if (block.begin > 0 && is_blank(line_start(block.begin - 1)) && is_blank(block.end))
    return {line_start(block.begin - 1), block.end};
  return block.begin == 0 && is_blank(block.end) ? Span{0, next_line(block.end)} : block;
}

// With one of the commas beside it, and with its line if that has nothing else.
TomlText::Span TomlText::with_comma(Span item) const {
  std::size_t after = text_.find_first_not_of(white_space, item.end);
  while (text_[after] == '#') after = text_.find_first_not_of(white_space, next_line(after));
  const std::size_t before = text_.find_last_not_of(" \t", item.begin - 1);
  if (text_[after] == ',') {
    item.end = text_.find_first_not_of(" \t", after + 1);
  } else if (text_[before] == ',') {
    item.begin = before;
  }
  const std::size_t rest = text_.find_first_not_of(" \t\r", item.end);
  const bool is_alone = text_[before] == '\n' && (text_[rest] == '\n' || text_[rest] == '#');
  return is_alone ? Span{before + 1, next_line(rest)} : item;
}

void TomlText::insert_lines(std::size_t at, std::string_view lines) {
  const bool lacks_line_end = at > 0 && text_[at - 1] != '\n';
  splices_.push_back({{at, at}, (lacks_line_end ? "\n" : "") + std::string(lines)});
}

void TomlText::insert_block(std::size_t at, std::string_view header, std::span<const KeyValue> keys) {
  const std::string_view above = std::string_view(text_).substr(0, at);
  std::string block = above.empty() || above.ends_with("\n\n") || above.ends_with("\n\r\n") ? "" : "\n";
  block += std::string(header) + '\n';
  for (const KeyValue& key : keys) block += assignment_of(key) + '\n';
  insert_lines(at, block);
}

void TomlText::append_inline(const Value& list, std::string_view item) {
  if (list.size() == 0) {
    const std::size_t at = list.begin_in_text() + 1;
    return splices_.push_back({{at, at}, std::string(item)});
  }
  const Value last = list.item(list.size() - 1);
  const std::size_t line = line_start(last.begin_in_text());
  const std::size_t end = last.end_in_text();
  const std::string indent = text_.substr(line, last.begin_in_text() - line);
  const std::size_t next = text_.find_first_not_of(" \t\r", end);
  const std::size_t rest = text_[next] == ',' ? text_.find_first_not_of(" \t\r", next + 1) : nowhere;
  if (!trimmed(indent).empty()) {
    splices_.push_back({{end, end}, ", " + std::string(item)});
  } else if (rest != nowhere && (text_[rest] == '\n' || text_[rest] == '#')) {
    insert_lines(next_line(rest), indent + std::string(item) + ",\n");
  } else {
    splices_.push_back({{end, end}, ",\n" + indent + std::string(item)});
  }
}

void TomlText::replace(const Value& value, std::string_view toml) {
  splices_.push_back({{value.begin_in_text(), value.end_in_text()}, std::string(toml)});
}

void TomlText::set(const Value& table, const KeyValue& key) {
  if (const auto old = table.find(key.key)) return replace(*old, key.value);
  const std::vector<Value> own = assignments_of(table);
  if (is_inline(table)) {
    if (own.empty()) return replace(table, inline_table({&key, 1}));
    const std::size_t end = own.back().end_in_text();
    return splices_.push_back({{end, end}, ", " + assignment_of(key)});
  }
  if (own.empty()) return insert_lines(next_line(table.begin_in_text()), assignment_of(key) + '\n');
  // The indent of its first key, or the "server." of dotted ones.
  const std::size_t first = table.members().front().begin_of_key_in_text();
  const std::string lead = text_.substr(line_start(first), first - line_start(first));
  const bool is_usable = !has_header(table) || trimmed(lead).empty();
  insert_lines(next_line(own.back().end_in_text()), (is_usable ? lead : "") + assignment_of(key) + '\n');
}

void TomlText::erase_key(const Value& table, std::string_view key) {
  const auto old = table.find(key);
  if (!old) return;
  if (!is_dotted(table) || table.members().size() > 1 || !is_inline(*old)) return rewrite_key(table, *old, "");
  splices_.push_back({{table.begin_of_key_in_text(), old->end_in_text()}, toml_key(table.key()) + " = {}"});
}

// Takes `old` out. If that is of dotted keys, an `assignment` may take their place.
void TomlText::rewrite_key(const Value& table, const Value& old, const std::string& assignment) {
  for (const Span& block : blocks_of(old)) splices_.push_back({with_blank_line(block)});
  if (!is_inline(old) && !is_dotted(old)) return;
  const bool is_within_braces = !table.key().empty() && is_inline(table);
  if (is_within_braces && is_dotted(old)) {
    // Its dotted keys may be strewn among the others.
    std::string kept;
    std::size_t begin = table.begin_in_text() + 1;
    const std::vector<Value> gone = assignments_of(old);
    for (const Value& value : assignments_of(table)) {
      const std::size_t end = value.end_in_text();
      if (std::ranges::count(gone, end, &Value::end_in_text) == 0) kept += ',' + text_.substr(begin, end - begin);
      begin = text_.find(',', end) + 1;
    }
    if (!assignment.empty()) kept += ", " + assignment;
    return replace(table, '{' + kept.substr(kept.empty() ? 0 : 1) + " }");
  }
  std::vector<Value> gone = is_inline(old) ? std::vector{old} : assignments_of(old);
  if (!assignment.empty()) {
    splices_.push_back({{old.begin_of_key_in_text(), gone.front().end_in_text()}, assignment});
    gone.erase(gone.begin());
  }
  for (const Value& value : gone) {
    const Span span{value.begin_of_key_in_text(), value.end_in_text()};
    splices_.push_back({is_within_braces ? with_comma(span) : Span{line_start(span.begin), next_line(span.end)}});
  }
}

void TomlText::erase_item(const Value& item) {
  if (is_inline(item)) return splices_.push_back({with_comma({item.begin_in_text(), item.end_in_text()})});
  for (const Span& block : blocks_of(item)) splices_.push_back({with_blank_line(block)});
}

void TomlText::append(const Value& table, const std::string& key, std::span<const KeyValue> keys) {
  const auto list = table.find(key);
  const std::string header = "[[" + (table.key().empty() ? "" : toml_key(table.key()) + '.') + toml_key(key) + "]]";
  if (!list && table.key().empty()) return insert_block(text_.size(), header, keys);
  if (!list)
    return set(table,
               {key, (is_inline(table) ? "[" + inline_table(keys) : "[\n  " + inline_table(keys) + ",\n") + ']'});
  if (is_dotted(*list))
    return rewrite_key(table, *list, assignment_of({key, '[' + as_inline(*list) + ", " + inline_table(keys) + ']'}));
  if (!is_inline(*list)) {
    if (!list->is_list()) {
      if (assignments_of(*list).empty())
        list->fail("nothing can be added to " + key + " as it is written", "Write it under " + header);
      splices_.push_back({{list->begin_in_text(), text_.find(']', list->begin_in_text()) + 1}, header});
    }
    return insert_block(end_of_comments_below(blocks_of(*list).back().end), header, keys);
  }
  if (list->is_list()) return append_inline(*list, inline_table(keys));
  const std::size_t begin = list->begin_in_text();
  const std::size_t end = list->end_in_text();
  splices_.push_back({{begin, begin}, "["});
  splices_.push_back({{end, end}, ", " + inline_table(keys) + ']'});
}

void TomlText::add_table(const std::string& key, std::span<const KeyValue> keys) {
  insert_block(text_.size(), '[' + toml_key(key) + ']', keys);
}

// Each table from the one place to the other takes the spot of its neighbour, so what lies between them stays.
void TomlText::move(const Value& list, std::size_t from, std::size_t to) {
  const std::size_t first = std::min(from, to);
  std::vector<std::string> texts;
  std::vector<Span> spots;
  const Comments comments(text_);
  for (std::size_t index = first; index <= std::max(from, to); ++index) {
    const Value item = list.item(index);
    std::vector<Span> blocks =
        is_inline(item) ? std::vector{Span{item.begin_in_text(), item.end_in_text()}} : blocks_of(item);
    std::string& text = texts.emplace_back();
    for (Span& block : blocks) {
      if (!is_inline(item)) block.begin = start_of_comments_above(block.begin, comments.starts);
      text += text_.substr(block.begin, block.end - block.begin);
      if (!is_inline(item) && !text.ends_with('\n')) text += '\n';
      if (&block != blocks.data()) splices_.push_back({block, "", false});
    }
    spots.push_back(blocks.front());
  }
  std::ranges::rotate(texts, from < to ? texts.begin() + 1 : texts.end() - 1);
  for (std::size_t index = 0; index < spots.size(); ++index) splices_.push_back({spots[index], texts[index], false});
}

void TomlText::commit() {
  if (splices_.empty()) return;
  const Comments comments(text_);
  std::vector<Splice> splices;
  std::vector<bool> is_kept(comments.starts.size());
  for (const Splice& splice : splices_) {
    const std::size_t line = *(std::ranges::upper_bound(comments.lines, splice.old.begin) - 1);
    std::size_t index = std::ranges::lower_bound(comments.starts, splice.old.begin) - comments.starts.begin();
    for (; splice.keeps_comments && index < is_kept.size() && comments.starts[index] < splice.old.end; ++index) {
      const std::size_t start = comments.starts[index];
      const std::string_view comment = trimmed(std::string_view(text_).substr(start, next_line(start) - start));
      if (!is_kept[index]) splices.push_back({{line, line}, std::string(comment) + '\n'});
      is_kept[index] = true;
    }
  }
  std::ranges::move(std::exchange(splices_, {}), std::back_inserter(splices));
  std::ranges::stable_sort(splices, {}, [](const Splice& splice) { return splice.old.begin; });
  const LineEnds in_line_ends(text_);
  std::string fresh;
  std::size_t done = 0;
  for (const Splice& splice : splices) {
    if (splice.old.begin > done) fresh.append(text_, done, splice.old.begin - done);
    fresh += in_line_ends(splice.fresh);
    done = std::max(done, splice.old.end);
  }
  fresh.append(text_, done);
  document_ = Document::of_text(file_, fresh);
  text_ = std::move(fresh);
}

void TomlText::change(const std::function<Value()>& table, std::span<const KeyValue> keys) {
  for (const KeyValue& key : keys) {
    if (const auto old = table().find(key.key); old && (key.value.empty() || !is_inline(*old))) {
      erase_key(table(), key.key);
      commit();
    }
    if (!key.value.empty()) set(table(), key);
    commit();
  }
}

}  // namespace notecue
