#include "daemon/events/json_line.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "config/text.hpp"

namespace notecue {
namespace {

std::string json_string(std::string_view text) {
  std::string json = "\"";
  for (const char c : valid_utf8(text)) {
    if (static_cast<unsigned char>(c) < 0x20) {
      json += fmt::format("\\u{:04x}", static_cast<int>(c));
      continue;
    }
    if (c == '"' || c == '\\') json += '\\';
    json += c;
  }
  return json + '"';
}

// Keeps one decimal, so that a reader which tells integers from reals always sees the same type.
std::string json_number(double value, int decimals) {
  if (!std::isfinite(value)) return "null";
  std::string json = fmt::format("{:.{}f}", value, std::clamp(decimals, 1, 6));
  json.resize(std::max(json.find_last_not_of('0'), json.find('.') + 1) + 1);
  return json;
}

template <class Range, class ToJson>
std::string json_array(const Range& items, ToJson to_json) {
  std::string json = "[";
  for (const auto& item : items) {
    if (json.size() > 1) json += ',';
    json += to_json(item);
  }
  return json + ']';
}

}  // namespace

JsonLine& JsonLine::text(std::string_view key, std::string_view value) { return raw(key, json_string(value)); }

JsonLine& JsonLine::texts(std::string_view key, std::span<const std::string> values) {
  return raw(key, json_array(values, json_string));
}

JsonLine& JsonLine::objects(std::string_view key, std::span<const JsonLine> values) {
  return raw(key, json_array(values, [](const JsonLine& value) { return value.object(); }));
}

JsonLine& JsonLine::add(const JsonLine& more) {
  if (!members_.empty() && !more.members_.empty()) members_ += ',';
  members_ += more.members_;
  return *this;
}

JsonLine& JsonLine::integer(std::string_view key, std::int64_t value) { return raw(key, std::to_string(value)); }

JsonLine& JsonLine::number(std::string_view key, double value, int decimals) {
  return raw(key, json_number(value, decimals));
}

JsonLine& JsonLine::raw(std::string_view key, std::string_view json) {
  if (!members_.empty()) members_ += ',';
  members_ += json_string(key);
  members_ += ':';
  members_ += json;
  return *this;
}

JsonLine event_json(std::string_view kind, std::uint64_t seq) {
  JsonLine json;
  json.text("event", kind).integer("seq", static_cast<std::int64_t>(seq));
  return json;
}

JsonLine match_json(std::uint64_t seq, std::string_view pattern, std::string_view source, const Match& match) {
  JsonLine json = event_json("match", seq);
  json.text("pattern", pattern).text("source", source);
  json.seconds("start", match.start()).seconds("end", match.end()).seconds("at", match.at);
  json.integer("last", match.last).integer("transpose", match.transpose);
  if (match.inverted) json.flag("inverted", true);
  json.number("tempo", match.tempo, 4).number("score", match.score, 4).integer("velocity", match.velocity());
  json.raw("notes", json_array(match.notes, [](const Note& note) {
             return fmt::format("[{},{}]", json_number(to_seconds(note.time), 6), note.pitch.number());
           }));
  return json;
}

std::string match_text(std::string_view pattern, std::string_view source, const Match& match) {
  return fmt::format("{:>9}  {}  transpose {:+}{}  tempo {:.2f}  score {:.2f}  {} from {} in {}\n",
                     clock_text(match.at), printable(pattern), match.transpose, match.inverted ? " inverted" : "",
                     match.tempo, match.score, count_of(match.notes.size(), "note"), clock_text(match.start()),
                     printable(source));
}

std::string clock_text(Time time) {
  const std::int64_t milliseconds = std::chrono::round<std::chrono::milliseconds>(time).count();
  const std::int64_t minutes = milliseconds / 60'000;
  const std::string seconds = fmt::format("{:02}.{:03}", milliseconds / 1000 % 60, milliseconds % 1000);
  return minutes < 60 ? fmt::format("{}:{}", minutes, seconds)
                      : fmt::format("{}:{:02}:{}", minutes / 60, minutes % 60, seconds);
}

}  // namespace notecue
