#include "daemon/cli/describe.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "config/text.hpp"
#include "daemon/cli/status_text.hpp"
#include "daemon/events/event_lines.hpp"

namespace notecue {
namespace {

using Json = nlohmann::ordered_json;

std::string describe_match(const Json& event) {
  std::vector<Note> notes;
  for (const Json& note : event.at("notes")) notes.push_back({from_seconds(note.at(0)), Pitch(note.at(1).get<int>())});
  const Match match{.at = from_seconds(event.at("at")),
                    .transpose = event.at("transpose"),
                    .tempo = event.at("tempo"),
                    .score = event.at("score"),
                    .inverted = event.value("inverted", false),
                    .notes = notes};
  return match_text(event.at("pattern").get<std::string>(), event.at("source").get<std::string>(), match);
}

std::string members_text(const Json& object) {
  std::string text;
  const bool is_unconfirmed =
      object.value("state", Json()) == "connected" && object.value("confirmed", Json()) == false;
  for (const auto& [key, value] : object.items()) {
    if (key == "state" && is_unconfirmed) text += R"(  state "unconfirmed")";
    if ((key == "state" && is_unconfirmed) || key == "confirmed") continue;
    if (key == "event" || key == "seq" || key == "prev" || key == "utc" || value == Json("")) continue;
    if (key != "name" || value != object.value("scene", Json())) text += fmt::format("  {} {}", key, value.dump());
  }
  return text;
}

}  // namespace

LineFacts facts_of(const std::string& line) {
  const Json json = Json::parse(line, nullptr, false);
  const auto text = [&](const char* key) {
    const auto found = json.find(key);
    return found != json.end() && found->is_string() ? std::optional(found->get<std::string>()) : std::nullopt;
  };
  const auto number = [&](const char* key, std::uint64_t usual) {
    const auto found = json.find(key);
    return found != json.end() && found->is_number_unsigned() ? found->get<std::uint64_t>() : usual;
  };
  const auto uptime = json.find("uptime");
  const std::uint64_t seq = number("seq", 0);
  LineFacts facts{text("event").value_or(""),
                  text("reply"),
                  text("error"),
                  text("pattern"),
                  text("source"),
                  text("file"),
                  seq,
                  number("prev", seq == 0 ? 0 : seq - 1),
                  uptime != json.end() && uptime->is_number() ? std::optional(uptime->get<double>()) : std::nullopt};
  for (const char* key : {"warning", "warnings"}) {
    if (!json.contains(key)) continue;
    // One value is its own only item.
    for (const Json& warning : json[key]) {
      if (warning.is_string()) facts.warnings.push_back(printable(warning.get<std::string>()));
    }
  }
  return facts;
}

std::string describe_event(const std::string& line) {
  try {
    const Json event = Json::parse(line);
    const std::string kind = event.at("event");
    if (kind == "match" && !event.at("notes").empty()) return describe_match(event);
    return printable(fmt::format("{:>9}{}", kind, members_text(event))) + '\n';
  } catch (const Json::exception&) {
    return printable(line) + '\n';
  }
}

std::string describe_reply(const std::string& line) {
  const Json reply = Json::parse(line, nullptr, false);
  if (!reply.is_object()) return "ok\n";
  const Json cue = reply.value("cue", Json());
  if (cue.is_string()) return "ok: cue " + printable(cue.get<std::string>()) + '\n';
  if (reply.value("reply", Json()) != "status") return "ok\n";
  return status_text(line);
}

std::string describe_lesson(const std::string& line) {
  const Json learnt = Json::parse(line);
  std::string text = printable(learnt.at("name").get<std::string>());
  text +=
      learnt.contains("trigger")
          ? ": a cue on\n"
          : fmt::format(": {} from {}\n", count_of(learnt.at("length"), learnt.contains("chords") ? "chord" : "note"),
                        count_of(learnt.at("playings"), "playing"));
  for (const char* key : {"notes", "chords", "tempo", "note", "controller", "program", "channels", "input"}) {
    if (learnt.contains(key)) text += fmt::format("  {} = {}\n", key, learnt[key].dump());
  }
  // It need not stand in the file.
  if (learnt.contains("sensitivity"))
    text += fmt::format("It is heard at sensitivity {}.\n", learnt["sensitivity"].dump());
  const std::string file = printable(learnt.at("file").get<std::string>());
  return text + (learnt.at("saved").get<bool>() ? "Saved in " + file + ".\n" : file + " is unchanged.\n");
}

}  // namespace notecue
