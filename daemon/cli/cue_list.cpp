#include "daemon/cli/cue_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "config/formats/phrase.hpp"
#include "config/formats/pitch_name.hpp"
#include "config/scores/score_file.hpp"
#include "config/show/read_triggers.hpp"
#include "config/text.hpp"
#include "daemon/events/event_lines.hpp"

namespace notecue {
namespace {

CueListRow score_row(const ScoreConfig& score) {
  const scores::Score& music = score.file->score;
  const auto [first, last] = std::ranges::minmax(music.bars, {}, &scores::Bar::number);
  const bool has_repeats = std::ranges::any_of(music.bars, [](const scores::Bar& bar) { return bar.pass > 1; });
  std::vector<std::string> marks;
  constexpr std::size_t most_marks = 100;
  for (const RehearsalMark& mark : score.file->marks) {
    if (marks.size() < most_marks && std::ranges::count(marks, mark.text) == 0) marks.push_back(mark.text);
  }
  CueListRow row{"score", score.name, {}, {}};
  row.text = fmt::format("{}: bars {} to {}, {}{}", score.file->name, first.number, last.number,
                         count_of(music.notes.size(), "note"), has_repeats ? " with its repeats" : "");
  if (!marks.empty()) row.text += fmt::format("; marks {}", fmt::join(marks, ", "));
  row.json.text("file", score.file->name).integer("first_bar", first.number).integer("last_bar", last.number);
  row.json.count("notes", music.notes.size()).texts("marks", marks);
  return row;
}

CueListRow cue_row(const Show& show, const CueConfig& cue, const CuePlace& where) {
  const ScoreConfig& score = show.scores[where.score];
  const double position = where.positions[0];
  const PrintedPlace place = printed_place(*score.file, position);
  const std::vector<scores::ScoreNote> chord = chord_from(score.file->score, position);
  const bool is_in_rest = chord.empty() || chord[0].start > position + scores::same_position;
  std::vector<std::string> notes;
  notes.reserve(chord.size());
  for (const scores::ScoreNote& note : chord) notes.push_back(pitch_name(note.pitch, show.middle_c));

  CueListRow row{"cue", cue.name, where.label.starts_with("mark") ? where.label + ", " : "", {}};
  row.text += place_text(place);
  if (where.positions.size() > 1) row.text += fmt::format(", {} times", where.positions.size());
  if (where.lead > Time::zero()) row.text += fmt::format(", {:g} s ahead", to_seconds(where.lead));
  if (is_in_rest) row.text += chord.empty() ? ": by the tempo, after the last note" : ": by the tempo, before";
  row.text += fmt::format("{}{}", !is_in_rest ? ": " : chord.empty() ? "" : " ", fmt::join(notes, " "));
  row.json.text("score", score.name).add(place_json(place)).count("times", where.positions.size());
  row.json.seconds("lead", where.lead).flag("in_rest", is_in_rest).texts("notes", notes);
  return row;
}

CueListRow plain_row(const Show& show, const CueConfig& cue, const PlainTrigger& trigger) {
  CueListRow row{"cue", cue.name, trigger.label, {}};
  const std::string_view key = plain_trigger_keys[static_cast<std::size_t>(trigger.kind)];
  row.json.text("trigger", trigger.label);
  if (trigger.kind == PlainTrigger::Kind::enter) {
    row.json.text(key, show.scenes[trigger.number].name);
    return row;
  }
  row.json.count(key, trigger.number);
  // Instruments differ in what they call a key.
  std::vector<std::size_t> keys;
  for (std::size_t number = 0; number < trigger.numbers.size(); ++number) {
    if (trigger.kind == PlainTrigger::Kind::note && trigger.numbers[number]) keys.push_back(number);
  }
  if (!keys.empty()) row.text += fmt::format(" ({} {})", keys.size() > 1 ? "keys" : "key", fmt::join(keys, ", "));
  if (trigger.channels != PlainTrigger().channels) row.text += "; channel " + channels_text(trigger.channels);
  if (!trigger.inputs.empty()) row.text += fmt::format("; from {}", fmt::join(trigger.inputs, ", "));
  return row;
}

}  // namespace

std::vector<CueListRow> cue_list_of(const Show& show) {
  std::vector<CueListRow> rows;
  for (ScoreId score = 0; score < show.scores.size(); ++score) {
    rows.push_back(score_row(show.scores[score]));
    std::multimap<double, CueListRow> in_order;
    for (const CueConfig& cue : show.cues) {
      if (cue.in_score && cue.in_score->score == score)
        in_order.emplace(cue.in_score->positions[0], cue_row(show, cue, *cue.in_score));
    }
    for (auto& [position, row] : in_order) rows.push_back(std::move(row));
  }
  for (const CueConfig& cue : show.cues) {
    if (cue.plain) rows.push_back(plain_row(show, cue, *cue.plain));
  }
  return rows;
}

}  // namespace notecue
