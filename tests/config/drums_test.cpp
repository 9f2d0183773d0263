#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "config/formats/drum_channels.hpp"
#include "config/formats/midi_file.hpp"
#include "config/formats/selection.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::test::drums_test {
namespace {

// The events of a file, each without its delta time.
const std::string gs_reset = "00 F0 0A 41 10 42 12 40 00 7F 00 41 F7 ", xg_on = "00 F0 08 43 10 4C 00 00 7E 00 F7 ",
                  gm_on = "00 F0 05 7E 7F 09 01 F7 ";
std::string gs_part(int block, int map) {
  return fmt::format("00 F0 0A 41 10 42 12 40 1{:X} 15 0{} 00 F7 ", block, map);
}
std::string xg_part(int channel, int mode) {
  return fmt::format("00 F0 08 43 10 4C 08 0{:X} 07 0{} F7 ", channel - 1, mode);
}
std::string bank(int channel, int number) {
  return fmt::format("00 B{0:X} 00 {1:02X} 00 C{0:X} 00 ", channel - 1, number);
}
std::string zone(int manager, int members) {
  return fmt::format("00 B{0:X} 64 06 00 B{0:X} 65 00 00 B{0:X} 06 {1:02X} ", manager - 1, members);
}
std::string notes_on(std::initializer_list<int> channels, bool with_expression = false) {
  std::string events;
  int key = 40;
  for (const int channel : channels) {
    if (with_expression) events += fmt::format("00 E{0:X} 00 40 00 B{0:X} 4A 40 00 D{0:X} 00 ", channel - 1);
    events += fmt::format("10 9{0:X} {1:02X} 50 10 8{0:X} {1:02X} 00 ", channel - 1, ++key);
  }
  return events;
}

std::string chord_on(std::initializer_list<int> channels) {
  std::string strikes, releases;
  for (const int channel : channels) {
    strikes += fmt::format("00 9{:X} {:02X} 50 ", channel - 1, 40 + channel);
    releases += fmt::format("10 8{:X} {:02X} 00 ", channel - 1, 40 + channel);
  }
  return strikes + releases;
}

Recording file_of(const std::string& events) {
  return parse_midi_file(midi_header(0, 1, 96) + midi_track(events), "t.mid");
}

// How many of a pattern's notes are on channel 10.
std::ptrdiff_t taken_from_ten(const std::string& events) {
  const Recording file = file_of(events);
  return std::ranges::count(selected_notes(file, {}, ""), drum_channel,
                            [&](std::size_t at) { return file.notes[at].channel; });
}

// "n" for each note and "d" for each drum.
std::string kinds_in(const std::string& events) {
  std::string strikes, releases;
  for (const Note& note : file_of(events).notes) (note.is_release() ? releases : strikes) += note.is_drum() ? 'd' : 'n';
  CHECK(releases == strikes);
  return strikes;
}

TEST_CASE("GS, XG and General MIDI 2 move the drums, and a reset moves them back") {
  const std::string band = notes_on({1, 1, 10, 11});
  CHECK(kinds_in(band) == "nndn");
  CHECK(kinds_in(gs_reset + gs_part(10, 2) + band + gs_reset + band) == "nnddnndn");
  CHECK(kinds_in(gs_part(0, 0) + gs_part(1, 1) + band + gm_on + band) == "ddnnnndn");
  CHECK(kinds_in(xg_on + xg_part(11, 3) + xg_part(10, 0) + band) == "nnnd");
  CHECK(kinds_in(xg_on + bank(1, 127) + bank(10, 0) + band + bank(1, 0) + band) == "ddnnnnnn");
  CHECK(kinds_in(gs_reset + bank(1, 127) + bank(10, 0) + band) == "nndn");
  CHECK(kinds_in(bank(1, 127) + bank(10, 0) + band + bank(1, 0) + band) == "dddnnndn");
  CHECK(kinds_in(bank(11, 120) + bank(10, 121) + band) == "nnnd");
}

TEST_CASE("a drum setup is written back as it was read") {
  for (std::uint8_t kind = 0; kind <= DrumSetup::part_drums; ++kind) {
    const std::uint8_t part = kind >= DrumSetup::part_pitched ? 12 : 0;
    const std::string body = DrumSetup{kind, part}.body();
    const auto setup = DrumSetup::of(std::vector<std::uint8_t>(body.begin(), body.end()));
    REQUIRE(setup);
    CHECK(std::pair(setup->kind, setup->part) == std::pair(kind, part));
  }
}

TEST_CASE("an MPE zone that has channel 10 in it plays notes there") {
  const std::string ten = notes_on({10, 10});
  CHECK(kinds_in(zone(1, 9) + ten) == "nn");
  CHECK(kinds_in(zone(16, 6) + ten) == "nn");
  CHECK(kinds_in(zone(16, 5) + ten) == "dd");
  CHECK(kinds_in(zone(1, 8) + notes_on({8, 9, 10})) == "nnd");
  CHECK(kinds_in(zone(1, 15) + ten + zone(1, 0) + ten) == "nndd");
  CHECK(kinds_in(zone(1, 15) + zone(16, 5) + ten) == "nn");
  CHECK(kinds_in(zone(5, 15) + ten) == "dd");
}

TEST_CASE("without its zone message, MPE shows by its habits") {
  CHECK(kinds_in(notes_on({8, 9, 10, 11})) == "nnnn");
  CHECK(kinds_in(notes_on({13, 12, 11, 10, 9})) == "nnnnn");
  CHECK(kinds_in(notes_on({4, 13, 7, 2, 15, 10})) == "nnnnnn");
  CHECK(kinds_in(chord_on({8, 9, 10})) == "nnn");
  CHECK(kinds_in("00 B2 4A 40 00 D2 00 " + notes_on({3}) + "00 B9 4A 40 00 D9 00 " + notes_on({10})) == "nn");
  CHECK(kinds_in(notes_on({10, 3, 10, 10}, true)) == "nnnn");
}

TEST_CASE("a pattern has the MPE notes that only the whole file shows, and a recording goes as it would live") {
  CHECK(kinds_in(notes_on({10, 11, 12, 13})) == "dnnn");
  CHECK(taken_from_ten(notes_on({10, 11, 12, 13})) == 1);
  CHECK(taken_from_ten(notes_on({9, 10, 11, 12})) == 1);
  CHECK(taken_from_ten(notes_on({6, 7}) + chord_on({10, 9, 8})) == 1);
}

TEST_CASE("a band's drums stay out of a pattern, on whichever channels it plays") {
  const std::string centred = "00 E1 00 40 00 B1 4A 40 00 E9 00 40 00 B9 4A 40 ";
  for (const std::string& bar : {chord_on({8, 9, 10}), notes_on({12, 11, 10, 10}), chord_on({3, 4, 10, 12}),
                                 chord_on({2, 3, 11, 10}), chord_on({1, 9, 10}), chord_on({2, 3, 4, 5, 6, 7, 8, 9, 10}),
                                 notes_on({9, 10}), notes_on({11, 10, 10}), notes_on({2, 3, 10, 11})}) {
    std::string song;
    for (int count = 0; count < 4; ++count) song += bar;
    INFO(bar);
    CHECK(taken_from_ten(song) == 0);
  }
  std::string in_turn;
  for (int count = 0; count < 12; ++count) in_turn += notes_on({8, 9, 10});
  CHECK(kinds_in(in_turn).starts_with("nnn"));
  CHECK(taken_from_ten(in_turn) == 0);
  CHECK(taken_from_ten(notes_on({1, 10, 10, 10}) + gs_part(0, 0) + notes_on({10})) == 1);
  CHECK(taken_from_ten(centred + chord_on({2, 10})) == 0);
  CHECK(taken_from_ten(centred + chord_on({10, 2})) == 0);
}

TEST_CASE("a drum machine beside other instruments stays one") {
  CHECK(kinds_in(notes_on({1, 10, 1, 10, 10})) == "ndndd");
  CHECK(kinds_in(notes_on({9, 9, 10, 9, 10})) == "nndnd");
  CHECK(kinds_in(notes_on({1, 2, 3, 4, 10})) == "nnnnd");
  CHECK(kinds_in(notes_on({10, 10, 10, 8, 9, 10, 12, 11, 10, 10})) == "dddnndnndd");
  CHECK(kinds_in("00 C7 20 00 C8 30 " + notes_on({8, 9, 10})) == "nnd");
  const std::string tutti = notes_on({3, 8, 9, 10, 12});
  CHECK(kinds_in("00 C2 20 00 CB 30 " + tutti + tutti + tutti + tutti + tutti) == "nnndnnnndnnnndnnnndnnnndn");
  CHECK(kinds_in(notes_on({3, 3}) + tutti) == "nnnnndn");
  CHECK(kinds_in("00 B9 07 64 " + notes_on({10}, true)) == "d");
}

}  // namespace
}  // namespace notecue::test::drums_test
