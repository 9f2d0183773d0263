// Music as it is typed or saved, and places in it.
#include <fmt/core.h>
#include <algorithm>

#include "config/files/decode.hpp"
#include "config/formats/abc_source.hpp"
#include "config/formats/chord_text.hpp"
#include "config/formats/melody_table.hpp"
#include "config/formats/midi_file.hpp"
#include "config/formats/move_text.hpp"
#include "config/formats/musicxml.hpp"
#include "config/formats/note_text.hpp"
#include "config/formats/selection.hpp"
#include "config/formats/tunebook.hpp"
#include "config/scores/score_file.hpp"
#include "matchers/follow/model.hpp"
#include "matchers/published/onsets/models.hpp"
#include "matchers/published/order/models.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/parsers.hpp"
#include "tests/support/matching.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::test {
namespace {

constexpr const char* sample_notes = "G4:1/2 g4:1 G♭4:0.5 | r:? [C4 E4, G4]:2 r:1 63 Bb3:1/3";

// The notes are in order, and every model can hear them.
void hear(const Recording& recording) {
  static const auto set = [] {
    std::vector<Pattern> patterns;
    for (const Model* model : {&models::follow, &models::edit, &models::time_scaled}) {
      patterns.emplace_back(parse_note_text("C4:1 E4 G4 C5 A4 F#4 D4 G4")).options.model = model;
    }
    return PatternSet::compile(patterns);
  }();
  require(std::ranges::is_sorted(recording.notes, {}, &Note::time), "the notes are out of order");
  scan(set, std::span(recording.notes).first(std::min<std::size_t>(recording.notes.size(), 40)));
}

void read_notes(std::string_view text) {
  const Pattern pattern = parse_note_text(text);
  if (fault_of(pattern) || pattern.notes.size() > 24) return;
  std::vector<Note> played;
  played.reserve(pattern.notes.size());
  for (const PatternNote& note : pattern.notes) played.push_back({note.onset, note.pitch});
  scan({pattern}, played);
  const std::string outline = outline_of(pattern);
  require(outline_of(parse_note_text(outline)) == outline, "the outline does not read back");
}

void read_chords(std::string_view text) {
  const Pattern pattern = parse_chord_text(text);
  if (fault_of(pattern)) return;
  std::vector<Note> played;
  for (std::size_t at = 0; at < pattern.chords.size(); ++at) {
    for (int pitch = 48; pitch < 60; ++pitch) {
      if (has_class(pattern.chords[at].sounding(), pitch)) played.push_back({pattern.notes[at].onset, Pitch(pitch)});
    }
  }
  scan({pattern}, played);
}

// As a score to follow, and with bars chosen, since each walks the repeats again.
void read_score(const Recording& recording) {
  hear(recording);
  const ScoreFile file = score_file_of(recording, Selection(), "file");
  require(std::ranges::is_sorted(file.score.notes, {}, &scores::ScoreNote::start), "the score is out of order");
  Selection selection;
  selection.bars = parse_bars("0:2-1");
  selected_notes(recording, selection, "bars");
}

void read_midi_file(std::string_view bytes) {
  const Recording recording = parse_midi_file(bytes, "file");
  hear(recording);
  score_file_of(recording, Selection(), "file");
}

// As far as the text for abc2midi, which is not ours.
void read_tunebook(std::string_view text) {
  const Tunebook book(std::string(text), "book");
  for (const Tunebook::Tune& tune : book.tunes()) {
    const AbcTune written = abc_tune_of(tune.lines);
    if (!written.has_key) continue;
    for (const bool is_as_written : {true, false}) abc_source_of(written, is_as_written);
  }
}

// An upbeat, a repeat, a lettered bar, marks, and numbers that start again.
const Recording& score_of_odd_bars() {
  static const Recording only = [] {
    const auto bar = [](const std::string& attributes, int beats, const std::string& signs = "") {
      return fmt::format(
          "<measure {}><attributes><divisions>1</divisions><time><beats>3</beats><beat-type>4</beat-type></time>"
          "</attributes><note><pitch><step>C</step><octave>4</octave></pitch><duration>{}</duration></note>{}</"
          "measure>",
          attributes, beats, signs);
    };
    const std::string mark = "<direction><direction-type><rehearsal>B</rehearsal></direction-type></direction>";
    return parse_musicxml("<score-partwise><part id='P'>" + bar("number='0' implicit='yes'", 1) +
                              bar("number='1'", 3, "<barline location='left'><repeat direction='forward'/></barline>") +
                              bar("number='2'", 3, mark + "<barline><repeat direction='backward'/></barline>") +
                              bar("number='2a'", 3) + bar("number='68'", 3) + bar("number='1'", 3) +
                              bar("number='68'", 3) + "</part></score-partwise>",
                          "score");
  }();
  return only;
}

// The pass as a digit, and then a bar; or an @ and a mark.
void read_score_place(std::string_view text) {
  static const ScoreFile file = score_file_of(score_of_odd_bars(), Selection(), "score");
  if (text.empty()) return;
  const int pass = text[0] - '0';
  text.remove_prefix(1);
  const std::vector<double> positions = text.starts_with('@') ? positions_of_mark(file, text.substr(1), pass, "mark")
                                                              : positions_of_bar(file, text, pass, "bar");
  const scores::Bar& last = file.score.bars.back();
  require(!positions.empty() && std::ranges::is_sorted(positions) && positions.front() >= 0 &&
              positions.back() <= last.start + last.length,
          "a place is outside the score");
  require(pass == every_pass || positions.size() == 1, "one pass has several places");
}

void read_bar_range(std::string_view text) {
  Selection selection;
  selection.bars = parse_bars(text);
  require(!selected_notes(score_of_odd_bars(), selection, "bars").empty(), "no note is chosen, and none is refused");
}

constexpr const char* sample_score =
    R"(<?xml version="1.0"?><score-partwise><part-list><score-part id="P"><part-name>Horn</part-name>
</score-part></part-list><part id="P"><measure number="0" implicit="yes"><attributes><divisions>2</divisions><time>
<beats>3</beats><beat-type>4</beat-type></time><transpose><chromatic>-7</chromatic></transpose></attributes>
<direction><sound tempo="90" segno="s"/></direction><note><grace/><pitch><step>D</step><octave>4</octave></pitch></note>
<note><pitch><step>C</step><alter>1</alter><octave>4</octave></pitch><duration>2</duration><tie type="start"/>
<voice>1</voice></note></measure><measure number="1"><barline><ending number="1,2" type="start"/></barline>
<note><rest/><duration>4</duration></note><backup><duration>2</duration></backup><forward><duration>1</duration></forward>
<note><chord/><pitch><step>E</step><octave>5</octave></pitch><duration>1</duration><staff>2</staff></note>
<barline><repeat direction="backward" times="3"/></barline><sound dalsegno="s"/></measure></part></score-partwise>)";

constexpr const char* sample_signs =
    R"(<score-partwise><part id="P"><measure number="1"><attributes><divisions>1</divisions><staff-details>
<staff-lines>6</staff-lines></staff-details></attributes><direction><direction-type><segno/><rehearsal>A</rehearsal>
</direction-type></direction><note><pitch><step>E</step><octave>3</octave></pitch><duration>4</duration><notations>
<fermata/><arpeggiate/><ornaments><trill-mark/></ornaments><technical><harmonic><natural/></harmonic><string>4</string>
<fret>12</fret></technical></notations></note><direction><direction-type><words>Fine</words></direction-type></direction>
</measure><measure number="1a"><note><unpitched><display-step>C</display-step><display-octave>5</display-octave>
</unpitched><duration>4</duration></note><direction><direction-type><words>D.S. al Fine</words></direction-type>
</direction></measure></part></score-partwise>)";

}  // namespace

std::vector<FuzzedParser> music_parsers() {
  return {
      {"midi-file",
       read_midi_file,
       {midi_file_of({{{0, 60}, {500, 64}, {1000, 67}}, {{0, 48}}}),
        midi_header(0, 1, 480) +
            midi_track("00 FF 58 04 03 02 18 08 00 FF 51 03 07 A1 20 00 B0 40 7F 10 90 3C 64 81 10 3C 00")}},
      {"note-text",
       read_notes,
       {sample_notes, "C4:1 D4 E4 F4 G4:2 A4:1/4 B4 C5 D5 G3", "G4:1 (Bb4 B4):1/2 (C5 r):1/2 *:1 D5",
        "snare:1/4 floor-tom:1/4 [kick crash]"}},
      {"chord-text", read_chords, {"| C:4 G/B:4 | % | Am7(b5, 11) N.C. r:? F♯Δ9", "C6/9 / Bb13sus4 - Eø E°7 A7alt D5"}},
      {"symbols", [](std::string_view text) { parse_moves(text, "symbols"); }, {"s -s l -l u * #"}},
      {"table",
       [](std::string_view text) { parse_melody_table(decode_text(std::string(text)), "table", hear); },
       {"id\tpitches\tonsets\tgroup\na\t60 62 C4\t0 480 720.5\tg\n",
        "Tunes\r\n\"id\";\"pitches\"\r\n\"a \"\"b\"\"\";60, 62\r\n"}},
      {"musicxml",
       [](std::string_view text) { read_score(parse_musicxml(text, "score")); },
       {sample_score, sample_signs}},
      {"tunebook",
       read_tunebook,
       {"%abc\nL:1/8\n\nX:1\nT:A tune\nM:6/8\nV:1\nK:G\n|:GAG {a}\"G\"B-B[V:2]d:|\n\nX:2\nT:A "
        "tune\nK:D\nSDEF&A3|1G!fine!:|2Z2!D.S.!|]\n"}},
      {"score-place", read_score_place, {"068#2:2.5", "22", "02a:3", "1@b"}},
      {"bar-range", read_bar_range, {"0:3-2:2", "1 to downbeat of 2", "1 to start of 2:1"}},
  };
}

}  // namespace notecue::test
