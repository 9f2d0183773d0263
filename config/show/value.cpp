#include "config/show/value.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <limits>
#include <sstream>
#include <utility>

#include "config/files/decode.hpp"
#include "config/files/read_file.hpp"
#include "config/formats/midi_file.hpp"
#include "config/formats/out_of_memory.hpp"
#include "config/formats/pitch_name.hpp"
#include "config/input_error.hpp"
#include "config/show/show_limits.hpp"
#include "config/show/text_index.hpp"
#include "config/text.hpp"

namespace notecue {

struct Document::Contents {
  std::string name;
  std::string text;  // empty for a setting, which has no lines to point to
  TextIndex index;
  toml::table root;

  [[nodiscard]] std::string place(toml::source_position at) const {
    return text.empty() ? name : fmt::format("{}:{}:{}", name, at.line, at.column);
  }
  [[nodiscard]] std::size_t offset_of(toml::source_position at) const { return index.offset_of({at.line, at.column}); }
};

namespace {

constexpr auto secret_keys = std::to_array<std::string_view>(
    {"to", "username", "password", "password_file", "password_env", "token", "token_file", "token_env", "key_file",
     "path", "headers", "body", "payload", "address", "args"});
// These hold the others, and may have been given one's value in place of a table.
constexpr auto keys_around_secrets = std::to_array<std::string_view>({"send", "on_connect", "keep_alive", "will"});

}  // namespace

struct ValueAccess {
  static const toml::node& node(const Value& value) { return *static_cast<const toml::node*>(value.node_); }

  static const toml::table& table(const Value& value) {
    const toml::table* table = node(value).as_table();
    if (table == nullptr) value.reject("a table, such as { key = 1 }");
    return *table;
  }

  static Value item(Value list, const toml::node& node) {
    list.node_ = &node;
    if (const toml::table* table = node.as_table(); table != nullptr && table->contains("middle_c")) {
      list.middle_c_ = table->get("middle_c");
    }
    return list;
  }

  static Value member(Value table, const toml::key& key, const toml::node& node) {
    table.key_node_ = &key;
    table.key_ = key.str();
    table.is_secret_ = table.is_secret_ || std::ranges::count(secret_keys, key.str()) > 0;
    return item(table, node);
  }
};

namespace {

const toml::node& node_of(const Value& value) { return ValueAccess::node(value); }

std::string shown(const toml::node& node, bool is_secret) {
  if (is_secret && node.is_string()) return "this text";
  if (is_secret && node.is_number()) return "this number";
  if (const auto* text = node.as_string()) return "the text " + in_quotes(text->get());
  if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  if (const auto* list = node.as_array())
    return list->empty() ? "an empty list" : fmt::format("a list of {}", list->size());
  return node.is_table() ? "a table" : "a date or time";
}

// NaN, which is in no range, for anything but a number.
double number_of(const toml::node& node) {
  if (const auto* integer = node.as_integer()) return static_cast<double>(integer->get());
  const auto* real = node.as_floating_point();
  return real != nullptr ? real->get() : std::numeric_limits<double>::quiet_NaN();
}

// toml++ quotes what it has read, which may be a password that lacks its quotes. What it expected can stay, and so can
// a single character, and a key that is given twice.
std::string without_source(std::string_view description) {
  for (std::size_t open = description.find('\''); open != std::string_view::npos;) {
    const std::size_t close = description.find('\'', open + 2);
    if (close == std::string_view::npos) break;
    const std::string_view before = description.substr(0, open);
    const std::string_view quoted = description.substr(open + 1, close - open - 1);
    const bool is_character = quoted.size() == 1 || (quoted.size() <= 4 && (quoted[0] & 0x80) != 0) ||
                              (quoted.starts_with('\\') && (quoted.size() == 2 || quoted[1] == 'u'));
    const bool is_key = before.find("redefine") != std::string_view::npos && quoted.find_first_of(":/") == quoted.npos;
    if (!is_character && !is_key && (before.ends_with("saw ") || before.find("expected") == std::string_view::npos)) {
      return std::string(before) + (before.ends_with("saw ") ? "something else" : "this") +
             std::string(description.substr(description.rfind('\'') + 1));
    }
    open = description.find('\'', close + 1);
  }
  return std::string(description);
}

const char* syntax_cure(std::string_view description) {
  const auto mentions = [&](std::string_view words) { return description.find(words) != std::string_view::npos; };
  if (mentions("utf-8")) return "Save the file as UTF-8";
  if (mentions("after '\\r'")) return "Save the file with Unix or Windows line ends, not those of old Macs";
  if (mentions("\\u00A0")) return "That is a no-break space, as in text from a web page: type an ordinary one";
  if (mentions("saw '`'")) return "Remove the ``` lines that came with text copied from a web page or a chat";
  if (mentions("escape sequence")) return "Use forward slashes, or put text with backslashes in 'single quotes'";
  if (mentions("table header") && mentions("redefine")) {
    return "Write [defaults] and [server] once, and every [[pattern]], [[input]], [[output]] and [[cue]] in double "
           "brackets";
  }
  if (mentions("redefine")) return "Give each key once in a table, and start each pattern with its own [[pattern]]";
  return "Write TOML: one key = value a line, with text in straight \"quotes\" and decimals like 0.5";
}

}  // namespace

std::string toml_string(std::string_view text) {
  const toml::value<std::string> value(valid_utf8(text));
  std::ostringstream quoted;
  quoted << toml::toml_formatter(value, toml::format_flags::allow_unicode_strings);
  return quoted.str();
}

Document Document::of_file(const std::filesystem::path& file) try {
  return of_text(file, decode_text(read_file(file)));
} catch (const std::bad_alloc&) {
  throw out_of_memory(file);
}

Document Document::of_text(const std::filesystem::path& file, std::string text) {
  auto contents = std::make_shared<Contents>();
  contents->name = printable(file.string());
  contents->text = std::move(text);
  if (looks_like_midi(contents->text)) {
    throw InputError(contents->name, "this is a MIDI file", "Give a show file (TOML) here");
  }
  if (contents->text.size() > most_show_megabytes << 20U) {
    throw InputError(contents->name, fmt::format("a show file may have at most {} MB", most_show_megabytes),
                     "Check that it is the right file, or move its patterns into a melody table");
  }
  check_text(contents->text, contents->name);
  contents->index = TextIndex(contents->text);
  if (const auto excess = find_key_excess(contents->text)) {
    throw InputError(fmt::format("{}:{}", contents->name, contents->index.position_of(excess->at).line), excess->cause,
                     excess->cure);
  }
  try {
    contents->root = toml::parse(contents->text);
  } catch (const toml::parse_error& error) {
    throw InputError(contents->place(error.source().begin), printable(without_source(error.description())),
                     syntax_cure(error.description()));
  }
  return Document(std::move(contents));
}

Document Document::of_setting(std::string_view setting) {
  auto contents = std::make_shared<Contents>();
  contents->name = "--set " + printable(setting);
  const std::size_t equals = setting.find('=');
  if (equals == std::string_view::npos) {
    throw InputError(contents->name, "there is no value", "Write KEY=VALUE, such as sensitivity=0.7");
  }
  const std::string_view key = trimmed(setting.substr(0, equals));
  const std::string text(trimmed(setting.substr(equals + 1)));
  const bool list = text.find(',') != std::string::npos && text.find_first_of("[\"'") != 0;
  try {
    toml::table parsed = toml::parse(list ? "value = [" + text + "]" : "value = " + text);
    contents->root.insert(key, std::move(*parsed.get("value")));
  } catch (const toml::parse_error&) {
    if (const auto number = parse_number<double>(text)) {
      contents->root.insert(key, *number);
    } else {
      contents->root.insert(key, text);
    }
  }
  return Document(std::move(contents));
}

Value Document::root() const {
  Value value;
  value.document_ = contents_.get();
  value.middle_c_ = std::as_const(contents_->root)["defaults"]["middle_c"].node();
  return ValueAccess::item(value, contents_->root);
}

std::string Value::place() const { return document_->place(node_of(*this).source().begin); }

std::string Value::place_of_key() const {
  return key_node_ != nullptr ? document_->place(static_cast<const toml::key*>(key_node_)->source().begin) : place();
}

// Quotes and escapes shift offsets, but the n-th occurrence in the value is still the n-th in the file.
std::string Value::place_of(std::string_view part) const {
  const std::string_view whole = text();
  if (document_->text.empty()) return place();
  const std::size_t begin = begin_in_text();
  const std::string_view written = std::string_view(document_->text).substr(begin, end_in_text() - begin);
  std::size_t found = written.find(part);
  for (std::size_t earlier = whole.find(part);
       found != std::string_view::npos && earlier < static_cast<std::size_t>(part.data() - whole.data());
       earlier = whole.find(part, earlier + 1)) {
    found = written.find(part, found + 1);
  }
  if (found == std::string_view::npos) return place();
  const TextPosition position = document_->index.position_of(begin + found);
  return document_->place({position.line, position.column});
}

std::size_t Value::begin_in_text() const { return document_->offset_of(node_of(*this).source().begin); }
std::size_t Value::end_in_text() const { return document_->offset_of(node_of(*this).source().end); }
std::size_t Value::begin_of_key_in_text() const {
  return document_->offset_of(static_cast<const toml::key*>(key_node_)->source().begin);
}

void Value::fail(const std::string& cause, const std::string& cure) const { throw InputError(place(), cause, cure); }

void Value::reject(const std::string& wanted) const {
  const bool is_hidden = is_secret_ || (is_text() && std::ranges::count(keys_around_secrets, key_) > 0);
  fail(fmt::format("{} cannot be {}", key_, shown(node_of(*this), is_hidden)), "Write " + wanted);
}

bool Value::is_flag() const { return node_of(*this).is_boolean(); }
bool Value::is_integer() const { return node_of(*this).is_integer(); }
bool Value::is_infinity() const { return number_of(node_of(*this)) == std::numeric_limits<double>::infinity(); }
bool Value::is_text() const { return node_of(*this).is_string(); }
bool Value::is_list() const { return node_of(*this).is_array(); }
bool Value::is_table() const { return node_of(*this).is_table(); }

bool Value::flag() const {
  if (!is_flag()) reject(is_text() ? "true or false, without quotes" : "true or false");
  return node_of(*this).as_boolean()->get();
}

int Value::integer(int least, int most) const {
  const double value = number_of(node_of(*this));
  if (!(value >= least && value <= most && value == std::floor(value))) {
    reject(fmt::format("a whole number from {} to {}{}", least, most, is_text() ? ", without quotes" : ""));
  }
  return static_cast<int>(value);
}

double Value::number(double least, double most, std::string_view unit) const {
  const double value = number_of(node_of(*this));
  if (!(value >= least && value <= most)) {
    reject(fmt::format("{} from {} to {}{}", unit, least, most, is_text() ? ", without quotes or a unit" : ""));
  }
  return value;
}

std::string_view Value::text() const {
  if (!is_text()) reject("text in \"quotes\"");
  return node_of(*this).as_string()->get();
}

std::string Value::name() const {
  if (text().size() > most_name_bytes)
    fail(fmt::format("{} is too long", key_), fmt::format("Keep it to {} bytes", most_name_bytes));
  if (trimmed(text()).empty() || printable(text()) != text()) reject("some text, on one line");
  return std::string(text());
}

std::size_t Value::choice(std::span<const std::string_view> choices) const {
  const auto found = std::ranges::find(choices, lower_case(text()));
  if (found == choices.end()) fail(fmt::format("unknown {} {}", key_, in_quotes(text())), suggestion(text(), choices));
  return found - choices.begin();
}

Pitch Value::pitch() const {
  if (!is_text()) return Pitch(integer(0, Pitch::count - 1));
  const auto pitch = parse_pitch(trimmed(text()), middle_c());
  if (!pitch) fail(in_quotes(text()) + " is not a note", pitch_cure(trimmed(text()), middle_c()));
  return *pitch;
}

int Value::middle_c() const {
  if (middle_c_ == nullptr) return usual_middle_c;
  Value value = ValueAccess::item(*this, *static_cast<const toml::node*>(middle_c_));
  value.key_ = "middle_c";
  const std::string name = value.is_text() ? lower_case(trimmed(value.text())) : "";
  if (name != "c3" && name != "c4" && name != "c5")
    value.reject(R"(what your software calls MIDI note 60: "C3", "C4" or "C5")");
  return name[1] - '0';
}

ChannelSet Value::channels() const {
  if (is_text() && lower_case(text()) == "all") return std::numeric_limits<ChannelSet>::max();
  if (is_text() || items().empty()) reject("a channel from 1 to 16, a list such as [1, 2], or \"all\"");
  ChannelSet channels = 0;
  for (const Value& item : items()) channels |= channel_bit(item.integer(1, 16));
  return channels;
}

std::vector<Value> Value::items() const {
  if (!is_list()) return {*this};
  std::vector<Value> items;
  items.reserve(node_of(*this).as_array()->size());
  for (const toml::node& node : *node_of(*this).as_array()) items.push_back(ValueAccess::item(*this, node));
  return items;
}

std::size_t Value::size() const { return is_list() ? node_of(*this).as_array()->size() : 1; }

Value Value::item(std::size_t index) const {
  return is_list() ? ValueAccess::item(*this, node_of(*this).as_array()->at(index)) : *this;
}

std::vector<Value> Value::members() const {
  std::vector<Value> members;
  for (const auto& [key, node] : ValueAccess::table(*this)) members.push_back(ValueAccess::member(*this, key, node));
  std::ranges::sort(
      members, [](const Value& a, const Value& b) { return node_of(a).source().begin < node_of(b).source().begin; });
  return members;
}

std::optional<Value> Value::find(std::string_view key) const {
  const toml::table& table = ValueAccess::table(*this);
  const auto found = table.find(key);
  if (found == table.end()) return std::nullopt;
  return ValueAccess::member(*this, found->first, found->second);
}

Value Value::require(std::string_view key, std::string_view example) const {
  const auto value = find(key);
  if (!value)
    fail(fmt::format("this {} has no \"{}\"", key_, key), fmt::format("Add a line like {} = {}", key, example));
  return *value;
}

void Value::allow_only(std::span<const std::string_view> known) const {
  for (const Value& member : members()) {
    if (std::ranges::find(known, member.key()) != known.end()) continue;
    const std::string where = key_.empty() ? "" : fmt::format(" in {}", key_);
    // In TOML, a line that is added at the end of the file belongs to its last table.
    const bool is_for_the_top =
        member.key() == "middle_c" || member.key() == "resume_within" || member.key() == "state_file";
    throw InputError(
        member.place_of_key(), "unknown key " + in_quotes(member.key()) + where,
        is_for_the_top ? "Move it to the top of the file, before the first table" : suggestion(member.key(), known));
  }
}

std::optional<Value> Value::table(std::string_view key) const {
  auto value = find(key);
  if (value && !node_of(*value).is_table()) {
    value->fail(fmt::format("{} must be one table", key), fmt::format("Write [{}], in single brackets", key));
  }
  return value;
}

std::vector<Value> Value::tables(std::string_view key) const {
  const auto list = find(key);
  if (!list) return {};
  std::vector<Value> tables = list->items();
  if (!list->is_list() || !std::ranges::all_of(tables, [](const Value& item) { return node_of(item).is_table(); })) {
    list->fail(fmt::format("{} must be a list of tables", key),
               fmt::format("Write [[{}]], in double brackets, above the keys of each", key));
  }
  return tables;
}

}  // namespace notecue
