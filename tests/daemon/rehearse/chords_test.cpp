// `chords` from the show file to its cues, near misses and `learn`.
#include <catch2/catch.hpp>

#include "config/files/read_file.hpp"
#include "config/formats/chord_name.hpp"
#include "config/formats/chord_text.hpp"
#include "config/show/advice.hpp"
#include "config/show/load_show.hpp"
#include "daemon/learn/lesson.hpp"
#include "daemon/rehearse/near_misses.hpp"
#include "tests/daemon/cues/engine_fixture.hpp"
#include "tests/support/comping.hpp"
#include "tests/support/matching.hpp"

namespace notecue::test::chords_test {
namespace {
using namespace std::chrono_literals;
using Catch::Contains;

std::string table(const std::string& chords, const std::string& more = "", const std::string& name = "turn") {
  return "[[pattern]]\nname = '" + name + "'\nchords = '" + chords + "'\n" + more + '\n';
}

// From C, with those that may be left out in brackets.
std::string spelt(std::string_view symbol) {
  const auto chord = parse_chord(symbol);
  std::string text;
  for (int interval = 0; interval < 12 && chord; ++interval) {
    std::string name = pitch_name(Pitch(60 + pitch_class(chord->root + interval)));
    name.pop_back();
    if (has_class(chord->tones, interval))
      text += has_class(chord->optional, interval) ? '(' + name + ") " : name + ' ';
  }
  return text;
}

// Block chords over their bass, at the written times, from 1 s on.
std::vector<Note> played(const std::string& chords) {
  const Pattern pattern = parse_chord_text(chords);
  std::vector<Note> notes;
  for (std::size_t at = 0; at < pattern.chords.size(); ++at) {
    const ChordSymbol& chord = pattern.chords[at];
    const Time time = 1s + pattern.notes[at].onset;
    notes.push_back({time, Pitch(36 + pitch_class(chord.root + chord.bass))});
    for (int pitch = 55; pitch < 67; ++pitch) {
      if (has_class(chord.tones, pitch - chord.root)) notes.push_back({time, Pitch(pitch)});
    }
  }
  return notes;
}

std::size_t times_fired(const std::string& written, const std::string& chords, const std::string& more = "") {
  return scan(show_of(table(written, more)).patterns, played(chords)).size();
}

std::string verdict(const std::string& chords, const std::string& more = "", const std::string& written = "C G Am F") {
  NearMisses finder(std::make_shared<LenientShow>(Script(show_of(table(written, more)))), {});
  for (const Note& note : played(chords)) finder.hear(note);
  std::string said;
  for (const NearMiss& miss : finder.advance(never))
    said += (said.empty() ? "" : " | ") + summary_of(miss.diagnosis.reasons);
  return said;
}

TEST_CASE("chords: symbols as lead sheets write them", "[chords]") {
  const std::vector<std::pair<std::string, std::vector<const char*>>> spellings{
      {"C E G ", {"C", "Cmaj", "CM", "c", "C/E", "B#"}},
      {"C Eb G ", {"Cm", "Cmin", "Cmi", "C-", "C−", "cm", "CMin"}},
      {"C E (G) B ", {"Cmaj7", "CM7", "CΔ", "C△7", "Cma7", "CMaj7", "C^7", "C7M", "C(maj7)"}},
      {"C E (G) Bb ", {"C7", "Cdom7", "C⁷", "C7/Bb"}},
      {"C Eb (G) B ", {"Cm(maj7)", "CmM7", "C-Δ7", "Cminmaj7", "Cm/maj7"}},
      {"C Eb F# ", {"Cdim", "C°", "Co", "Cmb5"}},
      {"C Eb F# A ", {"Cdim7", "C°7"}},
      {"C Eb F# Bb ", {"Cø", "Cø7", "Cm7b5", "Cm7♭5", "C-7(b5)", "Cm7-5"}},
      {"C E Ab ", {"Caug", "C+", "C+5", "C(#5)"}},
      {"C E Ab Bb ", {"C7#5", "C7+", "C+7", "Caug7", "C7aug", "C7(♯5)"}},
      {"C F G ", {"Csus", "Csus4", "C(sus4)"}},
      {"C D G ", {"Csus2"}},
      {"C F (G) Bb ", {"C7sus4", "C7sus"}},
      {"C (D) E G ", {"Cadd9", "Cadd2", "C(add9)", "C(9)"}},
      {"C (D) Eb G ", {"Cmadd9", "Cm(add9)"}},
      {"C E G A ", {"C6"}},
      {"C (D) E G A ", {"C6/9", "C69", "C6add9", "C6/9/G"}},
      {"C (D) E (G) Bb ", {"C9", "C7(9)", "C7/9"}},
      {"C (D) E (G) B ", {"Cmaj9", "CΔ9"}},
      {"C (D) (E) (F) (G) Bb ", {"C11"}},
      {"C (D) E (G) (A) Bb ", {"C13"}},
      {"C (C#) E (F#) (G) Bb ", {"C7b9#11", "C7(b9, #11)", "C7(♭9♯11)"}},
      {"C G ", {"C5", "C(no3)"}},
      {"Bb C# F ", {"Bbm", "B♭m", "A#m", "bbm"}},
      {"", {"H", "C4", "Cx", "C/", "C7(b9", "C8", "Cadd", "CG", "C/X", "m7", "", "Cno3no5"}}};
  for (const auto& [notes, symbols] : spellings) {
    for (const char* symbol : symbols) {
      INFO(symbol);
      CHECK(spelt(symbol) == notes);
    }
  }
}

TEST_CASE("chords: charts, and what is said of a bad one", "[chords]") {
  const auto read = [](const char* text) { return chords_of(parse_chord_text(text)); };
  CHECK(read("| C | G/B | Am7, F |") == "C G/B Am7 F");
  CHECK(read("C - G - Am → F") == "C G Am F");
  CHECK(read("|C G|%|Am / / /|F") == "C G C G Am F");
  CHECK(read("C/// G/B/// | Am// F//") == "C G/B Am F");
  CHECK(read("N.C. C C % N.C. G7(b9 #11) NC") == "C N.C. G7(b9 #11)");
  CHECK(parse_chord_text("C:4 % N.C.:2 G:2 F").notes.back().onset == 6s);
  for (const auto& [chords, said] :
       std::vector<std::pair<std::string, std::string>>{{"C G Xm F", "show.toml:3:15: \"Xm\" is not a chord"},
                                                        {"C4 E4 G4", "notes ="},
                                                        {"C G a F", "may mean major or minor"},
                                                        {"I V vi IV", "by its letter"},
                                                        {"C-G-Am-F", "Put a space"},
                                                        {"|: C G :|", "repeat sign"},
                                                        {"C:x G", "no valid duration"},
                                                        {"C Gsus 4", "as in Gsus4"},
                                                        {"C G/ B", "as in G/B"},
                                                        {"C G /B", "as in G/B"},
                                                        {"C Am7 b5", "as in Am7b5"},
                                                        {"C (G Em) F", "no choices"},
                                                        {"% C", "repeats nothing"},
                                                        {"N.C.", "there is no chord"},
                                                        {"|C G|%|%|%|%|%|%|%|%|%|%|%|%|%|%|%|%|", "at most 32"}}) {
    CHECK_THROWS_WITH(show_of(table(chords)), Contains(said));
  }
  CHECK_THROWS_WITH(show_of(pattern("turn", "C G Am F")), Contains("write chords = \"C G Am F\""));
  CHECK_THROWS_WITH(show_of(table("C G", "notes = 'C4 D4'")), Contains("both chords and notes"));
  CHECK_THROWS_WITH(show_of(table("C G", "model = 'edit'")), Contains("cannot hear chord symbols"));
  const auto advice = advise(show_of(table("C G") + table("D A", "", "again") + input("keys")));
  CHECK_THAT(advice.at(0).message, Contains("such common chords"));
  CHECK_THAT(advise(show_of(table("F G C", "hold = 1") + input("keys"))).at(0).message, Contains("times an hour"));
  CHECK_THAT(advice.at(2).message, Contains("a transposition of pattern \"turn\""));
}

TEST_CASE("chords: a pattern that cannot be what was meant earns a warning", "[chords]") {
  const auto warnings = [](const std::string& text) {
    std::string all;
    show_of_text("show.toml", text, [&](std::string_view warning) { all += warning; });
    return all;
  };
  CHECK_THAT(warnings(pattern("blues", "A7 D7 E7 A7")), Contains("write chords = \"A7 D7 E7 A7\""));
  for (const char* chords : {"G / B", "C G / B Am", "C:4 G / B:4 D / F#:4 G", "| C G / B | % |"})
    CHECK_THAT(warnings(table(chords)), Contains("\"G / B\" is read as two chords") && Contains("write G/B."));
  for (const char* chords : {"C G/B", "C / G / Am / F", "C / G /", "C / | G", "C / / G", "C// G / B", "C G/B / A"})
    CHECK_THAT(warnings(table(chords)), !Contains("two chords"));
  CHECK_THAT(warnings(pattern("high", "A6 D7 E7 A7")), !Contains("write chords"));
  CHECK_THAT(warnings(table("C G Am F") + input("kit", "instrument = 'drums'")), Contains("have no chords"));
  CHECK_THAT(warnings(table("C G Am F") + input("kit", "instrument = 'drums'") + input("keys")),
             !Contains("have no chords"));
}

TEST_CASE("chords: what is written must be played, and more may be", "[chords]") {
  CHECK(times_fired("C G Am F", "Cadd9 G7/B Am7 Fmaj7") == 1);
  CHECK(times_fired("C G/B Am F", "C G Am F") == 1);
  CHECK(times_fired("C G Am F", "C5 G5 Am F") == 1);
  CHECK(times_fired("C5 G5 A5 F5", "C G Am F") == 1);
  CHECK(times_fired("C5 G5 A5 F5", "C G Am Dm") == 0);
  CHECK(times_fired("C5 G5 A5 F5", "C Em Am F") == 0);
  CHECK(times_fired("C G Am F", "Am7 G Am F") == 0);
  CHECK(times_fired("C G Am F", "C G Am Dm7") == 0);
  CHECK(times_fired("C G Am F", "C Gsus4 Am F") == 0);
  CHECK(times_fired("C G Am F", "C G Dm Am F") == 0);
  CHECK(times_fired("Dm7 G7 Cmaj7", "Dm7 G7 C7") == 0);
  CHECK(times_fired("Dm7 G7 Cmaj7", "Dm9 G13 Cmaj9") == 1);
  CHECK(times_fired("C C7 F Fm", "C F Fm") == 0);
  CHECK(times_fired("C C/E F G", "C F G") == 0);
  for (const char* chart :
       {"C Cmaj7 C7 F Fm", "C C/B Am Am/G F", "Am E7/G# C/G D/F#", "F Gsus4 G C", "Bø E7b9 Am6", "G G7", "Dm G7 G",
        "C C+ C6 C7", "C C#°7 Dm7 G7sus4", "E5 G5 A5", "F F/G C", "Csus2 C", "Am7", "C Am7 C"}) {
    INFO(chart);
    const auto found = scan(show_of(table(chart)).patterns, played(chart));
    REQUIRE(found.size() == 1);
    CHECK(found[0].at >= played(chart).back().time);
    CHECK(found[0].at <= played(chart).back().time + 40ms);
  }
}

TEST_CASE("chords: rhythm, key and limits", "[chords]") {
  CHECK(times_fired("C:4 G:2 Am:2 F", "D:6 A:3 Bm:3 G") == 1);
  CHECK(times_fired("C:4 G:4 Am:4 F", "C:3.5 G:4.5 Am:3.5 F") == 1);
  CHECK(times_fired("C:4 G:4 Am:4 F", "C:4 G:4 Am:10 F") == 1);
  CHECK(times_fired("C:4 G:4 Am:4 F", "C:2 G:8 Am:1 F") == 0);
  CHECK(times_fired("C:4 G:4 Am:4 F", "C:8 G:8 Am:8 F", "tempo_range = [0.8, 1.25]") == 0);
  CHECK(times_fired("C G Am F", "D A Bm G", "transpose = false") == 0);
  CHECK(times_fired("C G Am F", "C G Am F", "transpose = 'octaves'\nwithin = 7\nmax_extra = 0") == 1);
  CHECK(times_fired("C G Am F", "C G Am F", "within = 5") == 0);
  CHECK(times_fired("C G Am F", "C G Am F", "min_velocity = 90") == 0);
  CHECK(times_fired("C G Am F", "C:4 G:4 Am:30 F") == 0);
  CHECK(times_fired("C G Am F", "C:4 G:4 Am:30 F", "max_pause = 20") == 1);
}

TEST_CASE("chords: in a group, the shorter waits for the longer, and a reload loses neither", "[chords]") {
  const std::string show = table("C G Am", "group = 'g'", "short") + table("C G Am F", "group = 'g'", "long");
  const auto heard_in = [&](const std::string& chords) {
    EngineFixture engine(show);
    std::string heard;
    for (const Note& note : played(chords)) {
      heard += engine.rest(note.time - engine.now());
      heard += engine.send(MidiMessage::of(note));
      if (note.time == 3s) engine.load(show);
    }
    return heard + engine.rest(20s);
  };
  CHECK_THAT(heard_in("D A Bm G"), Contains("long ") && !Contains("short "));
  CHECK(heard_in("D A Bm E") == "short ");
}

TEST_CASE("chords: near misses name the chord", "[chords]") {
  CHECK(verdict("C G Am F C G Am F").empty());
  CHECK(verdict("Dm Bb E A").empty());
  CHECK(verdict("C G Em F") == "3rd chord was Em, not Am");
  CHECK(verdict("Eb Bb Cm Fm Db") == "4th chord was Fm, not Ab");
  CHECK(verdict("C G F") == "3rd chord missing: Am");
  CHECK(verdict("C G Am") == "4th chord missing: F");
  CHECK(verdict("C G E Am F") == "extra E after the 2nd chord");
  CHECK(verdict("C G Am F", "", "C G7 Am F") == "2nd chord was G, not G7");
  CHECK(verdict("D A Bm G", "transpose = false") == "wrong key: from D, not C");
  CHECK(verdict("C G Am F", "within = 5") == "too slow: 6.00 s, and within is 5");
  CHECK(verdict("C:4 G:1 Am:4 F", "", "C:4 G:4 Am:4 F") == "2nd chord lasted 25% of its time");
}

TEST_CASE("chords: learn changes a pattern from notes to chords and back", "[chords]") {
  const Scratch scratch;
  const auto file = scratch.write("show.toml", pattern("turn", "C4 D4 E4 G4") + "cooldown = 5\n");
  learn(file, {"turn", {played("C G Am F")}, false, true, true, "", true});
  CHECK_THAT(read_file(file), Contains("chords = \"C G Am F\"") && !Contains("notes") && Contains("cooldown = 5"));
  learn(file, {"turn", {played("C G Am F")}, false, true, true, "", false});
  CHECK_THAT(read_file(file), Contains("notes = ") && !Contains("chords") && Contains("cooldown = 5"));
}

TEST_CASE("chords: learn writes the symbols", "[chords]") {
  const Scratch scratch;
  const auto file = scratch.write("show.toml", "");
  const auto learnt = [&](std::vector<Playing> playings, bool rhythm) {
    learn(file, {"turn", std::move(playings), rhythm, true, true, "", true});
    return read_file(file);
  };
  CHECK_THAT(learnt({played("Eb:4 Bb7:2 Cm7:2 Abmaj7")}, false), Contains("chords = \"Eb Bb7 Cm7 Abmaj7\""));
  CHECK_THAT(learnt({played("D:4 A:2 F#m:2 G:4 A")}, true), Contains("\"D:4 A:2 F#m:2 G:4 A\"\ntempo = 120"));
  CHECK_THAT(learnt({played("C G7 Am F"), played("C G Am F"), played("C Em F")}, false), Contains("\"C G Am F\""));
  CHECK_THROWS_WITH(learnt({played("C G Am F"), played("C Em F")}, false), Contains("not the same chords"));
  Random random(1);
  for (const Comping style : {Comping::arpeggios, Comping::strum, Comping::melody, Comping::stride}) {
    Playing playing = comp(parse_chord_text("A E F#m D").chords, style, 9, 4, 100, random).notes;
    std::erase_if(playing, [](const Note& note) { return note.is_release(); });
    CHECK_THAT(learnt({playing}, false), Contains("\"A E F#m D\""));
  }
}

}  // namespace
}  // namespace notecue::test::chords_test
