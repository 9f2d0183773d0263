#include "daemon/rehearse/score_review.hpp"

#include <fmt/core.h>

#include <set>

#include "config/text.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/rehearse/bar_chart.hpp"
#include "daemon/rehearse/piano_roll.hpp"

namespace notecue {
namespace {

std::vector<Note> strikes_heard(const Recording& recording, const NoteFilter& filter) {
  std::vector<Note> strikes;
  std::array<std::optional<Time>, Pitch::count> last{};
  for (const Note& note : recording.notes) {
    std::optional<Time>& before = last[note.pitch.number()];
    if (note.is_release() || !filter.admits(note) || (before && note.time - *before < filter.doubling)) continue;
    before = note.time;
    strikes.push_back(note);
  }
  return strikes;
}

// Of "takes/000012-20261225T032600Z-keys.mid", all before the input's name.
std::string take_stem_of(const Recording& recording) {
  const std::size_t end = recording.name.find("Z-", recording.name.rfind('/') + 1);
  return recording.take_origin && end != std::string::npos ? recording.name.substr(0, end) : "";
}

}  // namespace

std::string ScoreReview::Row::remark() const {
  std::string text = place ? place_text(*place) + ": " : "";
  if (!at) return text + "did not fire";
  if (held_back != nullptr) return text + "held back: " + held_back;
  return text + (is_by_hand ? "fired by hand" : place ? fmt::format("fired at {:.0f} bpm", bpm) : "fired");
}

std::string ScoreReview::CueSheet::summary() const {
  std::set<std::uint32_t> cues, fired;
  for (const Row& row : rows) {
    cues.insert(row.cue);
    if (row.has_fired()) fired.insert(row.cue);
  }
  return fmt::format("{} of {} fired", fired.size(), count_of(cues.size(), "cue"));
}

ScoreReview::ScoreReview(const Show& show, const Script& script)
    : show_(show),
      script_(script),
      keeps_sheets_(!show.scores.empty() || show.has_plain_triggers()),
      bars_(show.scores.size()),
      was_followed_(show.scores.size()) {}

void ScoreReview::hear(const ShowEvent& event) {
  if (!keeps_sheets_) return;
  if (const auto* moved = std::get_if<PositionEvent>(&event)) was_followed_[moved->where.piece] = true;
  if (const auto* scene = std::get_if<SceneEvent>(&event)) chose_scene_ = scene->source != control_source;
  if (const auto* cue = std::get_if<CueEvent>(&event)) add(cue->index, cue->trigger, nullptr);
  if (const auto* skip = std::get_if<SkipEvent>(&event); skip != nullptr && skip->cue != nullptr)
    add(script_.cue_named(*skip->cue), skip->trigger, skip->reason);
}

void ScoreReview::add(std::uint32_t cue, const Trigger& trigger, const char* held_back) {
  const auto place = trigger.subject == Subject::score ? std::optional(trigger.place) : std::nullopt;
  sheet_.rows.push_back({cue, trigger.at, held_back, place, trigger.bpm, trigger.cause == Cause::command});
  if (trigger.cause == Cause::command || trigger.cause == Cause::scene) sheet_.rows.back().turn = ++turns_[cue];
  sheet_.rows.back().is_own = trigger.cause == Cause::scene && chose_scene_;
}

void ScoreReview::conclude(const Recording& recording, const InputConfig& input) {
  if (!keeps_sheets_) return;
  if (!show_.scores.empty()) {
    const PassageFinder& finder = finders_.try_emplace(input.name, show_.scores, input.name).first->second;
    const std::vector<Note> strikes = strikes_heard(recording, input.filter);
    for (const Passage& passage : finder.find(strikes)) add_bars(bars_[passage.score], passage.bars);
    if (const auto key = finder.find_other_key(strikes)) {
      sheet_.advice = fmt::format("Score {} was played in another key or octave. Give it transpose = {}.",
                                  in_quotes(show_.scores[key->score].name), key->transpose);
    }
  }
  add_silent_cues(input.name);
  sheet_.take = recording.name;
  sheet_.stem = take_stem_of(recording);
  for (CueSheet& other : sheets_) {
    if (!other.stem.empty() && other.stem == sheet_.stem) share_rows_with(other);
  }
  turns_.clear();
  chose_scene_ = false;
  sheets_.push_back(std::exchange(sheet_, {}));
  was_followed_.assign(was_followed_.size(), false);
}

// What two files of a take both tell stays with the input that did it, or else with the first.
void ScoreReview::share_rows_with(CueSheet& other) {
  const auto is_told_by = [](const CueSheet& sheet, bool is_first) {
    return [&sheet, is_first](const Row& row) {
      if (row.at && row.turn == 0) return false;
      return std::ranges::any_of(sheet.rows, [&](const Row& rival) {
        if (rival.cue != row.cue) return false;
        return row.at ? rival.turn == row.turn && (is_first || rival.is_own) : is_first || rival.at.has_value();
      });
    };
  };
  std::erase_if(other.rows, is_told_by(sheet_, false));
  std::erase_if(sheet_.rows, is_told_by(other, true));
}

// No pieces are named in a rehearsal.
bool ScoreReview::can_fire(const CueConfig& cue, const std::string& input) const {
  if (cue.in_score) return show_.scores[cue.in_score->score].hears(input);
  if (cue.plain) return cue.plain->kind == PlainTrigger::Kind::enter || cue.plain->hears(input);
  return std::ranges::any_of(cue.on, [&](PatternId id) { return input.empty() || show_.rule_of(id).tie.hears(input); });
}

void ScoreReview::add_silent_cues(const std::string& input) {
  std::vector<bool> has_come(script_.cues.size());
  for (const Row& row : sheet_.rows) has_come[row.cue] = true;
  const bool follows_any = std::ranges::count(was_followed_, true) > 0;
  std::multimap<std::pair<ScoreId, double>, Row> silent;
  for (std::uint32_t cue = 0; cue < script_.cues.size(); ++cue) {
    const CueConfig& config = show_.cues[cue];
    const std::optional<CuePlace>& where = config.in_score;
    // A take of one piece has not missed the cues of the rest of the set list.
    if (has_come[cue] || !can_fire(config, input) || (where && follows_any && !was_followed_[where->score])) continue;
    Row& row =
        silent.emplace(where ? std::pair(where->score, where->positions[0]) : std::pair(no_score, 0.0), Row{cue})
            ->second;
    if (where) row.place = printed_place(*script_.scores[where->score].file, where->positions[0]);
  }
  for (const auto& [order, row] : silent) sheet_.rows.push_back(row);
}

std::string ScoreReview::text() const {
  std::string text;
  for (const CueSheet& sheet : sheets_) {
    if (sheet.is_empty()) continue;
    text += fmt::format("{}: {}\n", printable(sheet.take), sheet.summary());
    if (!sheet.advice.empty()) text += fmt::format("  {}\n", sheet.advice);
    for (const Row& row : sheet.rows) {
      text += fmt::format("  {:>9}  {:16} {}\n", row.at ? clock_text(*row.at) : "-",
                          printable(script_.cues[row.cue].name), row.remark());
    }
    text += '\n';
  }
  for (ScoreId score = 0; score < bars_.size(); ++score) {
    BarTally all;
    for (const auto& [measure, bar] : bars_[score]) all.add(bar);
    text += fmt::format("{}: {} played, {}, {}, {}\n", printable(show_.scores[score].name),
                        count_of(bars_[score].size(), "bar"), count_of(total_of(all.wrong), "wrong note"),
                        count_of(total_of(all.missed), "missed note"), count_of(all.stops, "stop"));
  }
  return text.empty() ? text : text + '\n';
}

std::string ScoreReview::json_lines() const {
  std::string lines;
  for (const CueSheet& sheet : sheets_) {
    for (const Row& row : sheet.rows) {
      JsonLine json;
      json.text("kind", "cue").text("cue", script_.cues[row.cue].name).text("source", sheet.take);
      json.flag("fired", row.has_fired());
      if (row.at) json.seconds("at", *row.at);
      if (row.held_back != nullptr) json.text("reason", row.held_back);
      if (row.place) json.text("score", show_.scores[script_.cues[row.cue].score].name).add(place_json(*row.place));
      if (row.place && row.at) json.number("bpm", row.bpm, 1);
      lines += (row.is_by_hand ? json.flag("manual", true) : json).line();
    }
  }
  for (ScoreId score = 0; score < bars_.size(); ++score) {
    for (const auto& [measure, bar] : bars_[score])
      lines +=
          JsonLine().text("kind", "bar").text("score", show_.scores[score].name).add(bar_json(measure, bar)).line();
  }
  return lines;
}

std::string ScoreReview::html() const {
  std::string html;
  for (const CueSheet& sheet : sheets_) {
    if (sheet.is_empty()) continue;
    html += fmt::format("{}<section><h3>{} <small>{}</small></h3>{}<table>\n", html.empty() ? "<h2>Cues</h2>\n" : "",
                        html_text(sheet.take), sheet.summary(), html_text(sheet.advice));
    for (const Row& row : sheet.rows) {
      html +=
          fmt::format("<tr><th>{}<td class=\"{}\">{}<td>{}\n", row.at ? clock_text(*row.at) : "",
                      row.has_fired() ? "lit" : "near", html_text(script_.cues[row.cue].name), html_text(row.remark()));
    }
    html += "</table></section>\n";
  }
  if (!bars_.empty()) html += "<h2>Bars</h2>\n";
  for (ScoreId score = 0; score < bars_.size(); ++score)
    html += bars_section(show_.scores[score].name, bars_[score], show_.middle_c);
  return html;
}

}  // namespace notecue
