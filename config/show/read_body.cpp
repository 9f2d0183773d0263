#include "config/show/read_body.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "config/text.hpp"

namespace notecue {
namespace {

std::string inside_json_string(const std::string& text) {
  const std::string json = nlohmann::json(text).dump();
  return json.substr(1, json.size() - 2);
}

void add_json_text(Template& json, const Value& value) {
  Template text = parse_template(value.text(), Encoding::json_text, value);
  if (auto fill = text.only_fill()) {
    fill->encoding = Encoding::json_value;
    json.add(*fill);
    return;
  }
  for (auto& piece : text.pieces) {
    if (auto* fixed = std::get_if<std::string>(&piece)) *fixed = inside_json_string(*fixed);
  }
  json.add("\"").add(text).add("\"");
}

void add_json(Template& json, const Value& value) {
  if (value.is_text()) return add_json_text(json, value);
  if (value.is_table() || value.is_list()) {
    const bool named = value.is_table();
    json.add(named ? "{" : "[");
    const char* comma = "";
    for (const Value& item : named ? value.members() : value.items()) {
      json.add(std::exchange(comma, ","));
      if (named) json.add('"' + inside_json_string(std::string(item.key())) + "\":");
      add_json(json, item);
    }
    json.add(named ? "}" : "]");
  } else if (value.is_flag()) {
    json.add(value.flag() ? "true" : "false");
  } else {
    const double number = value.number(-9e15, 9e15);
    json.add(value.is_integer() ? fmt::format("{:.0f}", number) : nlohmann::json(number).dump());
  }
}

// Gives each fill the encoding for its side of the quotes. False if the result would not always be JSON.
bool fit_into_json(Template& text) {
  std::string sample;
  bool in_string = false;
  bool escaped = false;
  for (auto& piece : text.pieces) {
    if (auto* fill = std::get_if<Fill>(&piece)) {
      fill->encoding = in_string ? Encoding::json_text : Encoding::json_value;
      sample += in_string ? "x" : fill->type == Fill::Type::text ? "\"x\"" : " 0 ";
      continue;
    }
    for (const char c : std::get<std::string>(piece)) {
      if (c == '"' && !escaped) in_string = !in_string;
      escaped = c == '\\' && !escaped;
      sample += c;
    }
  }
  return nlohmann::json::accept(sample);
}

}  // namespace

Body read_body(const Value& value, BodyKind declared) {
  if (!value.is_text()) {
    if (declared == BodyKind::form) value.reject(R"(the form as text, such as "name={pattern}&on=1")");
    Body body{{}, BodyKind::json};
    add_json(body.text, value);
    return body;
  }
  Template text = parse_template(value.text(), declared == BodyKind::form ? Encoding::url : Encoding::plain, value);
  if (declared == BodyKind::form) return {text, declared};
  const std::string sample = text.sample();
  const std::string_view start = trimmed(sample);
  const bool is_object = start.starts_with('{') && trimmed(start.substr(1)).starts_with('"');
  if (declared == BodyKind::json || start.find_first_of("{[\"") == 0) {
    if (Template json = text; fit_into_json(json)) return {json, BodyKind::json};
  }
  if (declared == BodyKind::json || (is_object && declared == BodyKind::unknown)) {
    value.fail(fmt::format("this {} is not valid JSON", value.key()),
               R"(Check its quotes, commas and braces, or write it as a table, such as { name = "{pattern}" })");
  }
  return {text, BodyKind::text};
}

}  // namespace notecue
