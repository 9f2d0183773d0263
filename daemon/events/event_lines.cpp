#include "daemon/events/event_lines.hpp"

#include <fmt/core.h>

#include "config/text.hpp"

namespace notecue {
namespace {

JsonLine& add_setting(JsonLine& json, const Trigger& trigger) {
  if (!trigger.scene.empty()) json.text("scene", trigger.scene);
  return trigger.cause == Cause::command ? json.flag("manual", true) : json;
}

JsonLine& add_trigger(JsonLine& json, const Trigger& trigger) {
  constexpr auto subjects =
      std::to_array<std::string_view>({"pattern", "piece", "score", "note", "controller", "program"});
  const auto subject = static_cast<std::size_t>(trigger.subject);
  json.text(trigger.is_plain() ? "trigger" : subjects[subject], trigger.name);
  if (trigger.has_midi_number()) json.integer(subjects[subject], trigger.id).integer("value", trigger.value());
  if (trigger.channel != 0) json.integer("channel", trigger.channel);
  if (trigger.subject == Subject::score) json.add(place_json(trigger.place));
  return add_setting(json.text("source", trigger.source).seconds("at", trigger.at), trigger);
}

struct ToJson {
  JsonLine json;
  std::uint64_t seq;

  JsonLine operator()(const MatchEvent& event) {
    json = match_json(seq, event.trigger.name, event.trigger.source, event.match);
    return add_setting(json, event.trigger);
  }
  JsonLine operator()(const FireEvent& event) {
    const Trigger& trigger = event.trigger;
    add_trigger(json, trigger).seconds("start", trigger.at).seconds("end", trigger.at).integer("last", -1);
    json.integer("transpose", trigger.transpose).number("tempo", trigger.tempo).number("score", trigger.score);
    return json.integer("velocity", trigger.velocity).notes("notes", {});
  }
  JsonLine operator()(const CueEvent& event) { return add_trigger(json.text("cue", *event.name), event.trigger); }
  JsonLine operator()(const SkipEvent& event) {
    if (event.cue != nullptr) json.text("cue", *event.cue);
    if (event.hold > Time::zero()) json.seconds("held", event.held).seconds("hold", event.hold);
    return add_trigger(json.text("reason", event.reason), event.trigger);
  }
  JsonLine operator()(const SceneEvent& event) {
    json.text("scene", *event.scene).text("name", *event.scene);
    if (event.previous != nullptr) json.text("previous", *event.previous);
    return json.text("cause", event.cause).text("source", event.source).seconds("at", event.at);
  }
  JsonLine operator()(const ProgressEvent& event) {
    const auto length = std::ssize(event.pattern->notes);
    json.text("pattern", event.pattern->name).text("source", *event.source).seconds("at", event.at);
    json.integer("played", event.progress.notes).integer("length", length);
    json.number("progress", event.progress.notes / static_cast<double>(length), 4);
    return event.progress.notes > 0 ? json.integer("transpose", event.progress.transpose) : json;
  }
  JsonLine operator()(const PieceEvent& event) { return json.add(piece_json(event)); }
  JsonLine operator()(const PositionEvent& event) {
    const scores::Position& where = event.where;
    json.text("name", *event.score).text("source", *event.source).seconds("at", where.at).add(place_json(event.place));
    json.integer("measure", where.place.measure).number("offset", where.place.offset, 4);
    return json.number("bpm", where.bpm, 1).number("confidence", where.confidence, 4);
  }
  JsonLine operator()(const FinishedEvent& event) {
    return json.text("source", *event.source).text("state", "finished").text("detail", "the file has ended");
  }
};

std::string line_at(Time at, const std::string& words) {
  return fmt::format("{:>9}  {}\n", clock_text(at), printable(words));
}

}  // namespace

JsonLine event_json(std::string_view kind, std::uint64_t seq) {
  JsonLine json;
  json.text("event", kind).count("seq", seq);
  return json;
}

JsonLine match_json(std::uint64_t seq, std::string_view pattern, std::string_view source, const Match& match) {
  JsonLine json = event_json("match", seq);
  json.text("pattern", pattern).text("source", source);
  json.seconds("start", match.start()).seconds("end", match.end()).seconds("at", match.at);
  json.integer("last", match.last).integer("transpose", match.transpose);
  if (match.inverted) json.flag("inverted", true);
  json.number("tempo", match.tempo, 4).number("score", match.score, 4).integer("velocity", match.velocity());
  return json.notes("notes", match.notes);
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

JsonLine piece_json(const PieceEvent& event) {
  JsonLine json;
  json.text("name", event.piece->name).text("piece", event.piece->name);
  json.text("title", event.piece->title).text("id", event.piece->id).text("source", *event.source);
  json.seconds("start", event.start).seconds("end", event.end).seconds("at", event.at);
  if (event.ended != nullptr) {
    json.text("cause", event.ended);
  } else {
    json.integer("last", event.last).number("position", to_seconds(event.position), 3);
    json.number("confidence", event.confidence, 4).integer("transpose", event.transpose);
    json.number("tempo", event.tempo, 4);
  }
  return event.scene != nullptr ? json.text("scene", *event.scene) : json;
}

JsonLine place_json(const PrintedPlace& place) {
  return JsonLine().text("bar", place.bar_text()).number("beat", place.beat, 4).integer("pass", place.pass);
}

std::string place_text(const PrintedPlace& place) {
  std::string text = "bar " + place.bar_text();
  if (std::abs(place.beat - 1) > scores::same_position)
    text += fmt::format(":{:g}", std::round(place.beat * 100) / 100);
  return place.pass > 1 ? fmt::format("{}, pass {}", text, place.pass) : text;
}

std::string_view kind_of(const ShowEvent& event) {
  constexpr auto kinds = std::to_array<std::string_view>(
      {"match", "match", "piece", "cue", "skipped", "scene", "progress", "position", "input"});
  static_assert(kinds.size() == std::variant_size_v<ShowEvent>);
  if (const auto* piece = std::get_if<PieceEvent>(&event); piece != nullptr && piece->ended) return "piece-end";
  return kinds[event.index()];
}

JsonLine json_of(const ShowEvent& event, std::uint64_t seq) {
  return std::visit(ToJson{event_json(kind_of(event), seq), seq}, event);
}

std::string held_text(const SkipEvent& skip) {
  // Rounded down, so that it never reads as long enough.
  const auto tenths = skip.held / std::chrono::milliseconds(100);
  return fmt::format("held {:g} s of {:g}", static_cast<double>(tenths) / 10, to_seconds(skip.hold));
}

std::string text_of(const ShowEvent& event) {
  if (const auto* found = std::get_if<MatchEvent>(&event)) {
    return match_text(found->trigger.name, found->trigger.source, found->match);
  }
  if (const auto* fired = std::get_if<FireEvent>(&event)) {
    return line_at(fired->trigger.at, std::string(fired->trigger.name) + "  by hand");
  }
  if (const auto* cue = std::get_if<CueEvent>(&event)) {
    const Trigger& trigger = cue->trigger;
    if (trigger.is_plain()) {
      const std::string how = trigger.cause == Cause::command ? "by hand" : "from " + std::string(trigger.source);
      const std::string what = *cue->name == trigger.name ? "" : fmt::format("  ({})", trigger.name);
      return line_at(trigger.at, "  cue " + *cue->name + what + (trigger.cause == Cause::scene ? "" : "  " + how));
    }
    if (trigger.subject != Subject::score) return line_at(trigger.at, "  cue " + *cue->name);
    const std::string how = trigger.cause == Cause::command ? "by hand" : fmt::format("{:.0f} bpm", trigger.bpm);
    return line_at(trigger.at,
                   fmt::format("  cue {}  ({}, {})  {}", *cue->name, trigger.name, place_text(trigger.place), how));
  }
  if (const auto* skip = std::get_if<SkipEvent>(&event)) {
    const std::string what = skip->cue != nullptr ? "  cue " + *skip->cue : std::string(skip->trigger.name);
    return line_at(skip->trigger.at, what + "  skipped: " + skip->reason +
                                         (skip->hold > Time::zero() ? " (" + held_text(*skip) + ')' : ""));
  }
  if (const auto* scene = std::get_if<SceneEvent>(&event)) {
    return line_at(scene->at, "  scene " + *scene->scene + ", by " + scene->cause);
  }
  if (const auto* piece = std::get_if<PieceEvent>(&event); piece != nullptr && piece->ended == nullptr) {
    return line_at(piece->at, fmt::format("piece {}  position {}  confidence {:.2f}  from {} in {}", piece->piece->name,
                                          clock_text(piece->position), piece->confidence, clock_text(piece->start),
                                          *piece->source));
  }
  return {};
}

}  // namespace notecue
