#include "daemon/control/cue_sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "config/scores/score_file.hpp"
#include "daemon/control/outcome.hpp"
#include "daemon/control/search_key.hpp"
#include "daemon/events/event_lines.hpp"

namespace notecue {
namespace {

// So that a reply fits in what a connection may have waiting.
constexpr std::size_t most_sheet_rows = 100;
constexpr std::size_t most_sheet_scenes = 1000;
constexpr std::size_t most_strip_bars = 4000;
constexpr std::size_t most_strip_marks = 500;

// Each pass of each of a score's cues, in the order of playing.
std::vector<Command> firings_in(const Script& script, ScoreId score) {
  std::vector<Command> firings;
  for (const std::uint32_t cue : script.scores[score].cues) {
    for (const double position : script.positions_of(script.cues[cue]))
      firings.push_back({.verb = Verb::fire, .cue = cue, .position = position});
  }
  std::ranges::stable_sort(firings, {}, &Command::position);
  return firings;
}

// The cues to come in this scene, beginning with `next`.
std::vector<Command> firings_from(const Script& script, const ShowState& show_state, const Command& next) {
  std::vector<Command> firings{next};
  const ScoreId first = script.cues[next.cue].score;
  if (first == no_score) {
    for (std::uint32_t cue = next.cue; (cue = show_state.listed_after(script, cue)) != no_index;)
      firings.push_back({.verb = Verb::fire, .cue = cue});
    return firings;
  }
  for (ScoreId score = first; score < script.scores.size(); ++score) {
    if (!covers(script.scores[score].scenes, show_state.scene)) continue;
    for (const Command& fire : firings_in(script, score)) {
      const bool is_behind =
          score == first && (fire.position < next.position || (fire.position == next.position && fire.cue == next.cue));
      if (!is_behind && show_state.is_in_cue_list(script, fire.cue) &&
          show_state.cues[fire.cue].fired_for != fire.position)
        firings.push_back(fire);
    }
  }
  return firings;
}

JsonLine sheet_row_json(const Script& script, const Command& fire) {
  const Script::Cue& cue = script.cues[fire.cue];
  JsonLine json = subject_json(script, fire);
  if (fire.position) json.text("score", script.scores[cue.score].name).number("position", *fire.position);
  if (cue.pattern != no_pattern) json.text("pattern", script.name_of(cue.pattern));
  if (cue.plain) json.text("trigger", cue.plain->label);
  return cue.piece.empty() ? json : json.text("piece", cue.piece);
}

JsonLine mutes_json(const Script& script, const ShowState& show_state) {
  std::vector<JsonLine> listed;
  std::size_t singles = 0, exceptions = 0;
  const auto add = [&](const char* kind, const std::string& name, bool is_single, bool is_heard) {
    if (is_single && ++singles <= most_sheet_rows) listed.push_back(JsonLine().text("kind", kind).text("name", name));
    if (is_heard && show_state.all_muted) ++exceptions;
  };
  for (ScoreId id = 0; id < script.scores.size(); ++id)
    add("score", script.scores[id].name, show_state.scores[id].muted_by_name, !show_state.scores[id].muted);
  for (std::size_t cue = 0; cue < script.cues.size(); ++cue)
    add("cue", script.cues[cue].name, show_state.cues[cue].muted == true, show_state.cues[cue].muted == false);
  for (PatternId id = 0; id < script.roles.size(); ++id)
    add("pattern", script.name_of(id), (show_state.muted[id] & ShowState::by_name) != 0, show_state.muted[id] == 0);
  JsonLine json;
  json.flag("all", show_state.all_muted).count("exceptions", exceptions);
  return json.count("count", singles).objects("singles", listed);
}

// The one being played, or else the one that is next to be.
ScoreId score_in_view(const Script& script, const ShowState& show_state, const std::optional<Command>& next,
                      ScoreId current) {
  const auto is_armed = [&](ScoreId score) { return covers(script.scores[score].scenes, show_state.scene); };
  if (current != no_score && is_armed(current)) return current;
  if (next && next->position) return script.cues[next->cue].score;
  for (ScoreId score = 0; score < script.scores.size(); ++score) {
    if (is_armed(score)) return score;
  }
  return no_score;
}

}  // namespace

JsonLine reached_place_json(const Script::Score& score, double position) {
  PrintedPlace place = printed_place(*score.file, position);
  // The position is just after the latest chord.
  place.beat = std::round(place.beat * 4) / 4;
  return place_json(place);
}

JsonLine cue_sheet_json(const Script& script, const ShowState& show_state, const std::optional<Command>& next,
                        ScoreId current) {
  JsonLine json;
  if (const std::string* scene = script.scene_name(show_state.scene)) json.text("scene", *scene);
  std::vector<std::string> scenes, armed;
  for (const SceneConfig& scene : script.scenes) {
    if (scenes.size() < most_sheet_scenes) scenes.push_back(scene.name);
  }
  for (const Script::Score& score : script.scores) {
    if (armed.size() < most_sheet_rows && covers(score.scenes, show_state.scene)) armed.push_back(score.name);
  }
  const std::vector<Command> firings = next ? firings_from(script, show_state, *next) : std::vector<Command>();
  std::vector<JsonLine> rows;
  for (const Command& fire : firings) {
    if (rows.size() < most_sheet_rows) rows.push_back(sheet_row_json(script, fire));
  }
  json.texts("scenes", scenes).count("total", script.cues.size()).count("left", firings.size()).objects("next", rows);
  json.raw("mutes", mutes_json(script, show_state).object());
  if (!script.scores.empty()) json.texts("scores", armed);
  const ScoreId score = score_in_view(script, show_state, next, current);
  if (score == no_score) return json;
  JsonLine place;
  place.text("name", script.scores[score].name);
  if (const std::optional<double> position = show_state.scores[score].position)
    place.add(reached_place_json(script.scores[score], *position)).number("position", *position);
  return json.raw("place", place.object());
}

JsonLine found_cues_json(const Script& script, std::string_view find) {
  const std::string wanted = search_key(find);
  std::vector<JsonLine> rows;
  std::size_t found = 0;
  for (std::uint32_t cue = 0; cue < script.cues.size(); ++cue) {
    if (search_key(script.cues[cue].name).find(wanted) != std::string::npos && ++found <= most_sheet_rows)
      rows.push_back(sheet_row_json(script, {.verb = Verb::fire, .cue = cue}));
  }
  return JsonLine().count("found", found).objects("cues", rows);
}

JsonLine bars_json(const Script& script, ScoreId score) {
  const ScoreFile& file = *script.scores[score].file;
  const std::vector<scores::Bar>& all = file.score.bars;
  std::vector<JsonLine> bars, marks, cues;
  for (std::size_t index = 0; index < all.size(); index += (all.size() - 1) / most_strip_bars + 1) {
    const scores::Bar& bar = all[index];
    JsonLine& json = bars.emplace_back();
    json.text("bar", printed_place(file, bar.start).bar_text()).integer("pass", bar.pass);
    json.integer("measure", bar.measure).number("offset", bar.offset).number("position", bar.start);
  }
  for (const RehearsalMark& mark : file.marks) {
    if (marks.size() < most_strip_marks)
      marks.push_back(JsonLine().text("mark", mark.text).number("position", mark.position));
  }
  for (const Command& fire : firings_in(script, score)) {
    if (cues.size() < most_strip_marks)
      cues.push_back(JsonLine().text("cue", script.cues[fire.cue].name).number("position", fire.position.value_or(0)));
  }
  JsonLine json;
  json.text("score", script.scores[score].name).number("length", all.back().start + all.back().length);
  return json.objects("bars", bars).objects("marks", marks).objects("cues", cues);
}

}  // namespace notecue
