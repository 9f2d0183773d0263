#include "daemon/rehearse/score_review.hpp"

#include <fmt/core.h>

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

}  // namespace

std::string ScoreReview::Row::remark() const {
  std::string text = place ? place_text(*place) + ": " : "";
  if (!at) return text + "did not fire";
  if (held_back != nullptr) return text + "held back: " + held_back;
  return text + (is_by_hand ? "fired by hand" : place ? fmt::format("fired at {:.0f} bpm", bpm) : "fired");
}

std::string ScoreReview::CueSheet::summary() const {
  return fmt::format("{} of {} fired", fired, count_of(cues, "cue"));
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
  if (const auto* cue = std::get_if<CueEvent>(&event)) add(cue->index, cue->trigger, nullptr);
  if (const auto* skip = std::get_if<SkipEvent>(&event); skip != nullptr && skip->cue != nullptr)
    add(script_.cue_named(*skip->cue), skip->trigger, skip->reason);
}

void ScoreReview::add(std::uint32_t cue, const Trigger& trigger, const char* held_back) {
  const auto place = trigger.subject == Subject::score ? std::optional(trigger.place) : std::nullopt;
  sheet_.rows.push_back({cue, trigger.at, held_back, place, trigger.bpm, trigger.cause == Cause::command});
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
  add_silent_cues();
  sheet_.take = recording.name;
  sheets_.push_back(std::exchange(sheet_, {}));
  was_followed_.assign(was_followed_.size(), false);
}

void ScoreReview::add_silent_cues() {
  std::vector<bool> has_come(script_.cues.size()), has_fired(script_.cues.size());
  for (const Row& row : sheet_.rows) {
    has_come[row.cue] = true;
    if (row.has_fired()) has_fired[row.cue] = true;
  }
  const bool follows_any = std::ranges::count(was_followed_, true) > 0;
  std::multimap<std::pair<ScoreId, double>, Row> silent;
  for (std::uint32_t cue = 0; cue < script_.cues.size(); ++cue) {
    const CueConfig& config = show_.cues[cue];
    const std::optional<CuePlace>& where = config.in_score;
    // A take of one piece has not missed the cues of the rest of the set list. No pieces are named in a rehearsal.
    if (has_come[cue] || (where ? follows_any && !was_followed_[where->score] : config.on.empty() && !config.plain))
      continue;
    Row& row =
        silent.emplace(where ? std::pair(where->score, where->positions[0]) : std::pair(no_score, 0.0), Row{cue})
            ->second;
    if (where) row.place = printed_place(*script_.scores[where->score].file, where->positions[0]);
  }
  for (const auto& [order, row] : silent) sheet_.rows.push_back(row);
  sheet_.fired = std::ranges::count(has_fired, true);
  sheet_.cues = std::ranges::count(has_come, true) + silent.size();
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
