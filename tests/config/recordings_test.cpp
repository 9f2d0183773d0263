#include <catch2/catch.hpp>
#include <fstream>
#include <random>

#include "config/formats/melody_table.hpp"
#include "config/formats/midi_file.hpp"
#include "config/formats/recording.hpp"
#include "config/show/value.hpp"
#include "config/text.hpp"
#include "tests/config/error_of.hpp"
#include "tests/support/midi_bytes.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::test::recordings_test {
namespace {

using Catch::Contains;
using Times = std::vector<std::int64_t>;

struct Reading {
  std::string pitches;  // of the strikes
  Times times;          // of the strikes, in microseconds
  std::string warnings;

  void add(const Note& note) {
    if (note.is_release()) return;
    pitches += (pitches.empty() ? "" : " ") + std::to_string(note.pitch.number());
    times.push_back(note.time.count());
  }
};

Reading read_midi(const std::string& bytes) {
  Reading reading;
  const Recording file =
      parse_midi_file(bytes, "x.mid", [&](std::string_view message) { reading.warnings += message; });
  for (const Note& note : file.notes) reading.add(note);
  return reading;
}

Reading reading_of(const Recording& recording) {
  Reading reading;
  for (const Note& note : recording.notes) reading.add(note);
  return reading;
}

std::string one_track(std::string_view events, int division = 96) {
  return midi_header(0, 1, division) + midi_track(events);
}

constexpr std::string_view three_notes = "00 90 3C 64  60 90 3E 64  60 90 40 64";

std::string with_track_length(std::string file, std::string_view hex) { return file.replace(18, 4, from_hex(hex)); }

TEST_CASE("MIDI files that bend the standard are read without a warning") {
  const std::string plain = one_track(three_notes);
  const std::string unended = midi_header(0, 1, 96) + midi_chunk("MTrk", from_hex(three_notes));
  const std::string two_tracks = midi_header(1, 2, 96) + midi_track("00 90 3C 64") + midi_track("60 90 3E 64 60 40 64");
  const auto [name, bytes] = GENERATE_COPY(table<std::string, std::string>({
      {"plain", plain},
      {"RIFF", "RIFF" + from_hex("40 00 00 00") + "RMIDdata" + from_hex("26 00 00 00") + plain + "LIST" +
                   from_hex("04 00 00 00") + "INFO"},
      {"MacBinary", std::string(128, '\0') + plain},
      {"no end-of-track", unended},
      {"no end-of-track, then padding", unended + std::string(64, '\x1A')},
      {"trailing bytes", plain + "trailing \x90\x41\x64 bytes"},
      {"the last byte missing", plain.substr(0, plain.size() - 1)},
      {"an unknown chunk",
       midi_header(0, 1, 96) + midi_chunk("XFIH", midi_track("00 90 30 64")) + midi_track(three_notes)},
      {"a longer header", midi_chunk("MThd", from_hex("00 00 00 01 00 60 00 00")) + midi_track(three_notes)},
      {"too low a track count", midi_header(1, 1, 96) + two_tracks.substr(14)},
      {"a track length of 0", with_track_length(two_tracks, "00 00 00 00")},
      {"too short a track length", with_track_length(plain, "00 00 00 05")},
      {"too long a track length", with_track_length(two_tracks, "00 00 00 0B")},
      {"a huge track length", with_track_length(two_tracks, "FF FF FF FF")},
      {"running status across other events", one_track("00 90 3C 64 00 FF 01 01 41 60 3E 64 00 F0 01 F7 60 40 64")},
      {"wire messages", one_track("00 90 3C 64 00 F1 7F 00 F2 7F 7F 00 F8 60 90 3E 64 00 C0 05 00 D0 05 60 90 40 64")},
      {"velocity 0 as a release", one_track("00 90 3C 64 30 3C 00 30 3E 64 00 3E 00 60 40 64")},
  }));
  INFO(name);
  const Reading reading = read_midi(bytes);
  CHECK(reading.pitches == "60 62 64");
  CHECK(reading.times == Times{0, 500'000, 1'000'000});
  CHECK(reading.warnings.empty());
}

TEST_CASE("damage that may have lost notes keeps the rest, with a warning that gives the byte") {
  const std::string plain = one_track(three_notes);
  const auto [bytes, pitches, warning] = GENERATE_COPY(table<std::string, std::string, std::string>({
      {plain.substr(0, 32), "60 62", "x.mid: byte 32: a track ends in the middle"},
      {plain.substr(0, 30), "60 62", "x.mid: byte 30: the file ends inside a track"},
      {midi_header(1, 3, 96) + midi_track(three_notes), "60 62 64", "after 1 of 3 tracks"},
      {one_track("00 90 3C 64 00 FF 01 FF FF FF 7F 00 90 3E 64"), "60", "ends in the middle"},
      {one_track("00 90 3C 64 FF FF FF FF FF 90 3E 64"), "60", "byte 26: a number is longer"},
      {one_track("00 3C 64 00 90 3E 64"), "62", "byte 23: an event has no status"},
      {one_track("00 90 BC 64 00 90 3E FF"), "62", "above 127"},
      {one_track("00 FF 51 03 00 00 00 00 90 3C 64"), "60", "has no tempo"},
      {one_track("00 90 3C 64 00 FF 2F 00 00 90 3E 64"), "60", "after its end mark"},
      {plain + plain, "60 62 64", "a second MIDI file"},
      {midi_header(1, 2, 96) + midi_chunk("MTrk", from_hex("00 90 3C 64 00 90")) + midi_track("60 90 3E 64"), "60 62",
       "ends in the middle"},
  }));
  const Reading reading = read_midi(bytes);
  CHECK(reading.pitches == pitches);
  CHECK_THAT(reading.warnings, Contains(warning));
}

TEST_CASE("what is no MIDI file is refused, with the byte and the cause") {
  const auto row = GENERATE(table<std::string, std::string>({
      {"", "x.mid: byte 0: the file is empty"},
      {"<html>Not found</html>", "byte 0: this is not a MIDI file"},
      {midi_header(0, 1, 96).substr(0, 11), "byte 11: the file ends inside its header"},
      {midi_header(0, 1, 96), "no note could be read"},
      {midi_header(7, 1, 96) + midi_track(three_notes), "byte 8: its format is 7"},
      {one_track(three_notes, 0), "byte 12: its ticks have no length"},
      {one_track(three_notes, 0xE700), "byte 12: its ticks have no length"},
  }));
  CHECK_THAT(error_of([&] { read_midi(std::get<0>(row)); }), Contains(std::get<1>(row)));
}

TEST_CASE("MIDI times") {
  SECTION("SMPTE ticks ignore the tempo") {
    CHECK(read_midi(one_track("00 FF 51 03 0F 42 40 83 74 90 3C 64", 0xE728)).times == Times{500'000});
  }
  SECTION("30000 drop frames last 1001 seconds") {
    CHECK(read_midi(one_track("81 EA 30 90 3C 64", 0xE301)).times == Times{1'001'000'000});
  }
  SECTION("a tempo change in any track applies to all") {
    const auto file = midi_header(1, 2, 96) + midi_track(three_notes) + midi_track("60 FF 51 03 03 D0 90");
    CHECK(read_midi(file).times == Times{0, 500'000, 750'000});
  }
  SECTION("the tracks of format 2 follow one another, each at its own tempo") {
    const auto file =
        midi_header(2, 2, 96) + midi_track("00 FF 51 03 0F 42 40 00 90 3C 64 60 80 3C 00") + midi_track(three_notes);
    CHECK(read_midi(file).times == Times{0, 1'000'000, 1'500'000, 2'000'000});
  }
  SECTION("rounding does not add up over many tempo changes") {
    std::string events;
    for (int tick = 0; tick < 30'000; ++tick) events += "00 FF 51 03 07 A1 21 01 90 3C 64 ";
    const Times times = read_midi(one_track(events, 3)).times;
    CHECK(times[1] == 333'334);
    CHECK(times.back() == 500'001LL * 10'000);
  }
  SECTION("the longest deltas at the slowest tempo do not overflow") {
    std::string events = "00 FF 51 03 FF FF FF ";
    for (int note = 0; note < 5000; ++note) events += "FF FF FF 7F 90 3C 64 ";
    const Reading reading = read_midi(one_track(events, 1));
    CHECK(std::ranges::is_sorted(reading.times));
    CHECK(reading.times.front() == 0xFFFFFFFLL * 0xFFFFFF);
    CHECK_THAT(reading.warnings, Contains("impossibly long"));
  }
}

TEST_CASE("at one time come releases, then strikes by pitch and channel, then releases of zero-length notes") {
  const auto file = midi_header(1, 2, 96) + midi_track("00 90 43 64  60 90 43 64  00 80 43 00  00 91 3C 64") +
                    midi_track("60 90 3C 64  00 90 30 64  00 80 30 00");
  std::string order;
  for (const Note& note : parse_midi_file(file, "x.mid").notes) {
    order += (note.is_release() ? "-" : "+") + std::to_string(note.pitch.number()) + "/" +
             std::to_string(note.channel) + " ";
  }
  CHECK(order == "+67/1 -67/1 +48/1 +60/1 +60/2 +67/1 -48/1 ");
}

TEST_CASE("a randomly damaged MIDI file is refused or gives sound notes") {
  const std::string whole = midi_header(1, 2, 96) +
                            midi_track("00 FF 03 02 41 42 00 FF 51 03 07 A1 20 00 F0 02 7E F7") +
                            midi_track("00 90 3C 64 60 3C 00 00 B0 40 7F 81 00 91 3E 64 60 81 3E 00");
  std::mt19937 random(1);
  int read = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string bytes = whole;
    for (auto edits = 1 + random() % 4; edits-- > 0 && !bytes.empty();) {
      const std::size_t at = random() % bytes.size();
      bytes.replace(at, random() % 20 == 0 ? bytes.size() : random() % 2, random() % 2, static_cast<char>(random()));
    }
    Recording file;
    if (error_of([&] { file = parse_midi_file(bytes, "x.mid"); }) != "no error") continue;
    ++read;
    Time previous{};
    for (std::size_t index = 0; index < file.notes.size(); ++index) {
      const Note& note = file.notes[index];
      const bool sound = note.time >= previous && note.velocity < 128 && note.channel >= 1 && note.channel <= 16 &&
                         file.tracks[index] < file.track_names.size();
      if (!sound) FAIL("trial " << trial);
      previous = note.time;
    }
  }
  CHECK(read > 10'000);
}

TEST_CASE("the Jazz-Soft test files read as expected") {
  const auto folder = shared("data/smf");
  if (!folder) return;
  std::ifstream expected(*folder / "expected.tsv");
  std::string line;
  std::getline(expected, line);
  int files = 0;
  for (; std::getline(expected, line); ++files) {
    std::string_view rest = line;
    const auto file = *folder / take_word(rest);
    INFO(file);
    if (take_word(rest) == "refuse") {
      CHECK_THROWS_AS(read_recordings(file), InputError);
    } else {
      const Warn nothing_lost = [](std::string_view message) { FAIL_CHECK(message); };
      CHECK(reading_of(read_recordings(file, nothing_lost).at(0)).pitches == trimmed(rest));
    }
  }
  CHECK(files == 72);
}

std::string utf16(std::string_view ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

TEST_CASE("a melody table reads the same however it was saved") {
  const std::string plain = "id\tgroup\tpitches\tonsets\na\tg\t60 62 64\t0 480 720\nb\t\t67 65\t\n";
  const auto [name, text] = GENERATE_COPY(table<std::string, std::string>({
      {"t.tsv", plain},
      {"T.TSV", "\xEF\xBB\xBF" + plain},
      {"t.txt", utf16(plain)},
      {"t.tsv",
       "Tunes\r\n\r\n ID \tPitches\tOnsets\tGroup\r\na\t60  62 64 \t0 480 720\tg\t\r\n\t\t\r\n# two\r\nb\t67 65"},
      {"t.tsv", "onsets\tpitches\tid\tgroup\tkey\r0 480.0 720\tC4 D4 E4\ta\tg\tC\r\t67 65\tb\r"},
      {"t.csv",
       "\"id\",\"group\",\"pitches\",\"onsets\",title\n\"a\",g,\"60 62 64\",0 480 720,\"x, \"\"y\"\"\nz\"\nb,,67 "
       "65,\n"},
      {"t.tsv",
       "id\tgroup\tpitches\tonsets\na\tg\tc4, D4,\u00A0E4\t0, 480, 720\nb\t\t67\u00A0"
       "65\n"},
      {"t.tsv",
       "id\ttitle\tgroup\tpitches\tonsets\n\"a\"\t\"An \"old\" air\"\tg\t\"60 62 64\"\t0 480 720\nb\t\t\t67 65\n"},
      {"t.tsv", "id;group;pitches;onsets\na;g;60 62 64;0 480 720\nb;;67 65;\n"},
      {"t.tsv", "id\ttitle\tgroup\tpitches\tonsets\na\t\"open\tg\t60 62 64\t0 480 720\nb\tshut\"\t\t67 65\n"},
  }));
  INFO(text);
  const auto rows = read_recordings(Scratch().write(name, text));
  REQUIRE(rows.size() == 2);
  CHECK(rows[0].name == "a");
  CHECK(rows[0].group == "g");
  CHECK(rows[0].has_rhythm);
  CHECK(reading_of(rows[0]).pitches == "60 62 64");
  CHECK(reading_of(rows[0]).times == Times{0, 500'000, 750'000});
  CHECK(rows[1].name == "b");
  CHECK_FALSE(rows[1].has_rhythm);
  CHECK(reading_of(rows[1]).pitches == "67 65");
  CHECK(reading_of(rows[1]).times == Times{0, 500'000});
}

TEST_CASE("text that cannot be decoded is refused, with its line and the cause") {
  const auto error_in = [](const std::string& name, const std::string& bytes) {
    return error_of([&] { read_recordings(Scratch().write(name, bytes)); });
  };
  using Catch::Contains;
  CHECK_THAT(error_in("t.tsv", "id\tpitches\nFl\xF6te\t60 62\n"), Contains("t.tsv:2: ") && Contains("Latin-1"));
  CHECK_THAT(error_in("t.txt", "X:1\nT:Fl\xF6te\nK:C\nCDE\n"), Contains("t.txt:2: ") && Contains("as UTF-8"));
  CHECK_THAT(error_in("t.tsv", utf16("id\tpitches\n").substr(2)), Contains("without a byte-order mark"));
  CHECK_THAT(error_in("t.tsv", utf16("id\tpitches\na\t60 62\n") + "\x01\xDC" + utf16("b\t60 62\n").substr(2)),
             Contains("t.tsv:3: "));
}

TEST_CASE("a score is read in the encoding that it declares") {
  const std::string score =
      "<?xml version='1.0' encoding='ISO-8859-1'?><score-partwise><work><work-title>Fl\xF6te</work-title></work><part>"
      "<measure><note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note></measure></part>"
      "</score-partwise>";
  CHECK(read_recordings(Scratch().write("s.xml", score)).at(0).title == "Flöte");
}

TEST_CASE("a score or show that was not saved properly is refused, with the cause") {
  const Scratch scratch;
  const auto error_in = [&](const std::string& bytes) {
    return error_of([&] { read_recordings(scratch.write("s.musicxml", bytes)); });
  };
  CHECK_THAT(error_in(""), Contains("the file is empty"));
  CHECK_THAT(error_in("<score-partwise>\n<part>" + std::string(1, '\0') + "</part></score-partwise>"),
             Contains("s.musicxml:2: the XML is damaged: it has a zero byte"));
  CHECK_THAT(error_of([] { Document::of_text("s.toml", "```toml\nversion = 1\n```\n"); }), Contains("Remove the ```"));
}

TEST_CASE("a bad melody table is refused, with the line") {
  const auto row = GENERATE(table<std::string, std::string>({
      {"", "t.tsv:1: there is no column \"pitches\""},
      {"id\tpitches\n\t\n", "t.tsv: the table has no rows"},
      {"name\tpitches\n", "t.tsv:1: there is no column \"id\""},
      {"id\tpitches\tpitches\n", "two columns \"pitches\""},
      {"id\tpitches\tonset\na\t60 62\t0 480\n", "unknown column \"onset\""},
      {"id\tpitches\n\na\t60 128\n", "t.tsv:3: \"128\" is not a pitch"},
      {"id\tpitches\na\t60,62\n", "\"60,62\" is not a pitch"},
      {"id\tpitches\na\t60\t62\n", "t.tsv:2: the row has 3 cells under 2 headings"},
      {"id\tpitches\n\t60 62\n", "has no id"},
      {"id\tpitches\na 60 62\n", "has no pitches"},
      {"id\tpitches\tonsets\na\t60 62\t0\n", "2 notes but 1 onset."},
      {"id\tpitches\tonsets\na\t60 62\t0 1 2\n", "2 notes but 3 onsets"},
      {"id\tpitches\tonsets\na\t60 62\t480 240\n", "earlier than"},
      {"id\tpitches\tonsets\na\t60 62\t0 nan\n", "\"nan\" is not an onset"},
      {"id\tpitches\tonsets\na\t60 62\t0 1e300\n", "\"1e300\" is not an onset"},
  }));
  CHECK_THAT(error_of([&] { parse_melody_table(std::get<0>(row), "t.tsv", [](Recording&&) {}); }),
             Contains(std::get<1>(row)));
}

TEST_CASE("a folder gives its note files in order, whatever the case of their extensions") {
  const Scratch scratch;
  CHECK_THAT(error_of([&] { note_files_at(scratch.path()); }), Contains("has no MIDI files"));
  for (const char* name : {"f.tsv", "e.Smf", "d.rmi", "c.kar", "b.midi", "a.MID", "._a.MID", "x.txt", "in.mid/y.mid"}) {
    scratch.write(name, one_track(three_notes));
  }
  std::string names;
  for (const auto& file : note_files_at(scratch.path())) {
    names += file.filename().string() + " ";
    CHECK(reading_of(read_recordings(file).at(0)).pitches == "60 62 64");
  }
  CHECK(names == "a.MID b.midi c.kar d.rmi e.Smf f.tsv ");
  CHECK_THAT(error_of([&] { read_recordings(scratch.path()); }), Contains("this is a folder"));
  CHECK_THAT(error_of([&] { read_recordings(scratch.path() / "none.mid"); }),
             Contains("none.mid: there is no such file"));
}

TEST_CASE("any bytes become valid UTF-8, and UTF-8 is left alone") {
  CHECK(valid_utf8("Flöte ♭ 🎹") == "Flöte ♭ 🎹");
  CHECK(valid_utf8("Fl\xF6te") == "Fl\uFFFDte");
  for (const char* bytes : {"\xE2\x99", "\xC0\xAF", "\xED\xA0\xA1"}) {
    CHECK(valid_utf8(bytes) == "\uFFFD");
    CHECK(character_size(bytes) == 0);
  }
  CHECK(printable("a\x1B[2J\n\xC2\x9B£") == "a?[2J??£");
}

}  // namespace
}  // namespace notecue::test::recordings_test
