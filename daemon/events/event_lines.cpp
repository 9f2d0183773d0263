#include "daemon/events/event_lines.hpp"

#include <fmt/core.h>

#include "config/text.hpp"
#include "daemon/pieces/piece_json.hpp"

namespace notecue {
namespace {

JsonLine& add_setting(JsonLine& json, const MatchEvent& event) {
  if (event.scene != nullptr) json.text("scene", *event.scene);
  return event.by_hand ? json.flag("manual", true) : json;
}

JsonLine& add_cause(JsonLine& json, const MatchEvent& cause) {
  json.text("pattern", cause.pattern->name).text("source", *cause.source).seconds("at", cause.match.at);
  return add_setting(json, cause);
}

struct ToJson {
  JsonLine json;
  std::uint64_t seq;

  JsonLine operator()(const MatchEvent& event) {
    if (!event.by_hand) {
      json = match_json(seq, event.pattern->name, *event.source, event.match);
      return add_setting(json, event);
    }
    add_cause(json, event).seconds("start", event.match.at).seconds("end", event.match.at).integer("last", -1);
    return json.integer("transpose", 0)
        .number("tempo", 1)
        .number("score", 1)
        .integer("velocity", 100)
        .raw("notes", "[]");
  }
  JsonLine operator()(const CueEvent& event) { return add_cause(json.text("cue", *event.name), event.cause); }
  JsonLine operator()(const SkipEvent& event) {
    if (event.cue != nullptr) json.text("cue", *event.cue);
    return add_cause(json.text("reason", event.reason), event.cause);
  }
  JsonLine operator()(const SceneEvent& event) {
    json.text("scene", *event.scene).text("name", *event.scene);
    if (event.previous != nullptr) json.text("previous", *event.previous);
    return json.text("cause", event.cause).text("source", *event.source).seconds("at", event.at);
  }
  JsonLine operator()(const ProgressEvent& event) {
    const auto length = std::ssize(event.pattern->notes);
    json.text("pattern", event.pattern->name).text("source", *event.source).seconds("at", event.at);
    json.integer("played", event.progress.notes).integer("length", length);
    json.number("progress", event.progress.notes / static_cast<double>(length), 4);
    return event.progress.notes > 0 ? json.integer("transpose", event.progress.transpose) : json;
  }
  JsonLine operator()(const PieceEvent& event) { return json.add(piece_json(event)); }
  JsonLine operator()(const PieceCueEvent& event) {
    const PieceEvent& cause = event.cause;
    json.text("cue", *event.name);
    if (event.skipped != nullptr) json.text("reason", event.skipped);
    json.text("piece", cause.piece->name).text("source", *cause.source).seconds("at", cause.at);
    return cause.scene != nullptr ? json.text("scene", *cause.scene) : json;
  }
  JsonLine operator()(const FinishedEvent& event) {
    return json.text("source", *event.source).text("state", "finished").text("detail", "the file has ended");
  }
};

std::string line_at(Time at, const std::string& words) {
  return fmt::format("{:>9}  {}\n", clock_text(at), printable(words));
}

}  // namespace

std::string_view kind_of(const ShowEvent& event) {
  constexpr auto kinds =
      std::to_array<std::string_view>({"match", "cue", "skipped", "scene", "progress", "input", "piece", "cue"});
  static_assert(kinds.size() == std::variant_size_v<ShowEvent>);
  if (const auto* piece = std::get_if<PieceEvent>(&event); piece != nullptr && piece->ended) return "piece-end";
  if (const auto* cue = std::get_if<PieceCueEvent>(&event); cue != nullptr && cue->skipped) return "skipped";
  return kinds[event.index()];
}

JsonLine json_of(const ShowEvent& event, std::uint64_t seq) {
  return std::visit(ToJson{event_json(kind_of(event), seq), seq}, event);
}

std::string text_of(const ShowEvent& event) {
  if (const auto* found = std::get_if<MatchEvent>(&event)) {
    return found->by_hand ? line_at(found->match.at, found->pattern->name + "  by hand")
                          : match_text(found->pattern->name, *found->source, found->match);
  }
  if (const auto* cue = std::get_if<CueEvent>(&event)) return line_at(cue->cause.match.at, "  cue " + *cue->name);
  if (const auto* skip = std::get_if<SkipEvent>(&event)) {
    const std::string what = skip->cue != nullptr ? "  cue " + *skip->cue : skip->cause.pattern->name;
    return line_at(skip->cause.match.at, what + "  skipped: " + skip->reason);
  }
  if (const auto* scene = std::get_if<SceneEvent>(&event)) {
    return line_at(scene->at, "  scene " + *scene->scene + ", by " + scene->cause);
  }
  if (const auto* piece = std::get_if<PieceEvent>(&event); piece != nullptr && piece->ended == nullptr) {
    return line_at(piece->at, fmt::format("piece {}  position {}  confidence {:.2f}  from {} in {}", piece->piece->name,
                                          clock_text(piece->position), piece->confidence, clock_text(piece->start),
                                          *piece->source));
  }
  if (const auto* cue = std::get_if<PieceCueEvent>(&event)) {
    return line_at(cue->cause.at,
                   "  cue " + *cue->name + (cue->skipped ? std::string("  skipped: ") + cue->skipped : ""));
  }
  return {};
}

}  // namespace notecue
