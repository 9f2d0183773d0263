#include "config/show/read_scores.hpp"

#include <array>

#include "config/input_error.hpp"
#include "config/library/piece_files.hpp"
#include "config/scores/score_file.hpp"
#include "config/show/pattern_files.hpp"
#include "config/show/read_rules.hpp"
#include "matchers/scores/follower.hpp"

namespace notecue {
namespace {

constexpr auto score_keys = std::to_array<std::string_view>(
    {"name", "file", "tune", "part", "track", "staff", "voice", "channel", "transpose", "input", "inputs"});

void refuse_in_score(const Value& table, std::string_view key, std::string_view source) {
  const auto value = table.find(key);
  if (!value) return;
  throw InputError(value->place_of_key(), fmt::format("{} does not apply to a score from {}", key, source),
                   "Remove it");
}

// One for each part.
std::vector<Selection> read_selections(const Value& table, NoteFormat format) {
  if (format == NoteFormat::abc) refuse_in_score(table, "staff", "an ABC tune, which has voices");
  for (const char* key : {"staff", "voice"}) {
    if (format == NoteFormat::midi) refuse_in_score(table, key, "a MIDI file, which has tracks and channels");
  }
  Selection selection;
  if (const auto staff = table.find("staff")) selection.staff = static_cast<std::uint8_t>(staff->integer(1, 255));
  if (const auto voice = table.find("voice")) selection.voice = static_cast<std::uint8_t>(voice->integer(1, 255));
  if (const auto channel = table.find("channel")) selection.channels = channel->channels();
  const auto parts = find_either(table, "part", "track");
  if (!parts) return {selection};
  constexpr std::size_t most_parts = 256;
  if (parts->items().empty() || parts->items().size() > most_parts)
    parts->reject("a number from 1 or a name, or a list of up to 256");
  std::vector<Selection> selections;
  for (const Value& part : parts->items()) {
    if (part.is_text()) {
      selection.track = part.name();
    } else {
      selection.track = static_cast<std::uint32_t>(part.integer(1, 65'535));
    }
    selections.push_back(selection);
  }
  return selections;
}

std::filesystem::path path_of_score(const Value& file, const FindFile& find_file) {
  const std::string name = lower_case(file.name());
  if (name.ends_with(".mscz") || name.ends_with(".mscx") || name.ends_with(".pdf")) {
    file.fail(in_quotes(file.text()) + " is not in a format that can be followed",
              "Export the score as MusicXML (in MuseScore, by File > Export), and name that file");
  }
  std::filesystem::path path = find_file(file.name());
  std::error_code error;
  if (!std::filesystem::exists(path, error) && !error) {
    file.fail("there is no file \"" + printable(path.string()) + '"',
              "Check its path, which starts from the show file's folder");
  }
  if (std::filesystem::is_directory(path, error))
    file.fail(in_quotes(file.text()) + " is a folder", "Write a [[score]] for each file in it");
  return path;
}

// A bar or a mark may be a bare number.
std::string text_of_place(const Value& where) {
  if (where.is_integer()) return std::to_string(where.integer(-1'000'000, 1'000'000));
  if (where.is_text()) return where.name();
  where.reject(where.key() == "bar" ? R"(its printed number, such as 68, or with a beat, such as "68:2.5")"
                                    : R"(the rehearsal mark as printed, such as "B")");
}

}  // namespace

void read_scores(const Value& root, const Warn& warn, const FindFile& find_file, Show& show) {
  PatternFiles files(warn);
  std::map<const ScoreFile*, std::string> own_names;
  const auto read = [&](const Value& table, ScoreConfig& score) {
    if (auto names = read_input_names(table, show.inputs)) score.inputs = std::move(*names);
    const Value file = table.require("file", "\"sonata.mxl\"");
    const std::filesystem::path path = path_of_score(file, find_file);
    const auto take = [&](const Recording& recording, const std::string& /*place*/) {
      if (score.file && recording.format == NoteFormat::abc)
        file.fail(in_quotes(file.text()) + " has several tunes", "Choose one with tune = \"TITLE\"");
      ScoreFile music = score_file_of(recording, read_selections(table, recording.format), table.place());
      if (const auto by = table.find("transpose"))
        transpose_score(music, by->integer(-widest_transposition, widest_transposition), by->place());
      score.file = std::make_shared<ScoreFile>(std::move(music));
      score.path = path;
      score.title = piece_title(recording);
      score.piece = table.find("name") ? table.require("name", "").name() : score.title;
      own_names[score.file.get()] = own_name(recording);
    };
    if (const auto tune = table.find("tune")) return take(files.piece(path, *tune), "");
    files.for_each_at(path, take);
  };
  show.scores = read_named<ScoreConfig>(root, "score", score_keys, read,
                                        [&](const ScoreConfig& score) { return own_names[score.file.get()]; });
}

void read_clocks(const Value& root, Show& show) {
  const NameIndex names(show.scores, "score");
  const std::vector<Value> tables = root.tables("output");
  for (std::size_t index = 0; index < show.outputs.size(); ++index) {
    const auto clock = tables[index].find("clock");
    if (!clock) continue;
    OutputConfig& output = show.outputs[index];
    if (!takes<MidiSend>(output.target) && !takes<OscSend>(output.target))
      clock->fail("a clock goes only to a MIDI or an OSC output", "Remove it, or change to");
    if (show.scores.empty())
      clock->fail("the show has no score for this clock to follow", "Add a [[score]] with file = \"sonata.mxl\"");
    if (clock->items().empty() || !std::ranges::all_of(clock->items(), &Value::is_text))
      clock->reject(fmt::format("the name of a score, such as {}, or a list of names", in_quotes(show.scores[0].name)));
    for (const Value& name : clock->items()) {
      const auto score = static_cast<ScoreId>(names.of(name));
      if (std::ranges::count(output.clock, score) == 0) output.clock.push_back(score);
      show.scores[score].has_clock = true;
    }
  }
}

ScoreId CuePlaceReader::score_of(const Value& table, const Value& where) const {
  if (const auto name = table.find("score")) return static_cast<ScoreId>(names_.of(*name));
  if (scores_.empty()) {
    where.fail(fmt::format("the show has no score for this {} to be in", where.key()),
               "Add a [[score]] with file = \"sonata.mxl\"");
  }
  if (scores_.size() > 1) {
    where.fail("the show has several scores, and this cue does not say which it is in",
               fmt::format("Add a line such as score = {}", in_quotes(scores_[0].name)));
  }
  return 0;
}

std::optional<CuePlace> CuePlaceReader::read(const Value& table) {
  const auto where = find_either(table, "bar", "mark");
  if (!where) {
    for (const char* key : {"score", "pass", "lead"}) {
      if (const auto value = table.find(key))
        value->fail(fmt::format("{} is for a cue in a score", key), "Give the cue a bar or a mark, or remove it");
    }
    return std::nullopt;
  }
  for (const char* other : {"on", "piece"}) find_either(table, where->key(), other);
  CuePlace place;
  place.score = score_of(table, *where);
  const std::string text = text_of_place(*where);
  place.label = fmt::format("{} {}", where->key(), text);
  const auto pass = table.find("pass");
  place.positions = (where->key() == "bar" ? positions_of_bar : positions_of_mark)(
      *scores_[place.score].file, text, pass ? pass->integer(1, scores::most_bars) : every_pass, where->place());
  if (const auto lead = table.find("lead")) place.lead = lead->seconds(0, to_seconds(scores::longest_lead));
  if ((positions_[place.score] += place.positions.size()) > scores::most_mark_positions) {
    where->fail(fmt::format("score {} has over {} cues, counting each pass", in_quotes(scores_[place.score].name),
                            scores::most_mark_positions),
                "Let one cue make several sends, or split the score");
  }
  for (const double position : place.positions) {
    if (++in_bar_[{place.score, scores::bar_at(scores_[place.score].file->score, position)}] <=
        scores::most_marks_in_bar)
      continue;
    where->fail(fmt::format("this bar has over {} cues", scores::most_marks_in_bar), "Let one cue make several sends");
  }
  return place;
}

}  // namespace notecue
