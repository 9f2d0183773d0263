// Which playings of a melody `follow` hears.
#include <catch2/catch.hpp>

#include "tests/matchers/follow/playings.hpp"

namespace notecue::test::follow_test {
using namespace playings;

TEST_CASE("a playing gives one match, on its closing note, with its key, tempo and notes") {
  const auto notes = exactly(theme(), 1s, -5, 1.25);
  const auto found = scan({theme()}, notes);
  REQUIRE(found.size() == 1);
  CHECK(found[0].at == notes.back().time);
  CHECK(found[0].last == 13);
  CHECK(found[0].transpose == -5);
  CHECK(found[0].tempo == Approx(1.25).epsilon(0.001));
  CHECK(found[0].score > 0.99);
  CHECK(found[0].notes == notes);
  CHECK(scan({typed(arpeggio)}, even(arpeggio, 250ms)).at(0).tempo == Approx(2));
}

TEST_CASE("a clean playing of any length fires at half to double tempo, also over a left hand") {
  Random random(1);
  for (const std::size_t length : {4, 5, 6, 7, 8, 10, 12, 16, 32, 100, 256}) {
    for (const double tempo : {0.5, 1.0, 2.0}) {
      for (const bool has_rhythm : {true, false}) {
        CAPTURE(length, tempo, has_rhythm);
        Pattern tune = generated_tune(random, length);
        tune.has_rhythm = has_rhythm;
        tune.options.transpose = Transpose::none;
        const auto notes = play(tune, {.tempo = tempo, .unevenness = 0.5}, random);
        check_fires_on_last(tune, notes);
        check_fires_on_last(tune, together(notes, left_hand(0s, notes.back().time, 330ms)));
      }
    }
  }
  check_fires_on_last(pattern_of(even({60, 67})), even({62, 69}, 200ms));
  check_fires_on_last(typed({60, 67}), even({62, 69}, 1s));
}

TEST_CASE("an immediate repeat gives another match, and a doubling in octaves does not") {
  for (const Pattern& pattern :
       {theme(), typed(arpeggio), typed({60, 60, 60}), pattern_of(even({60, 67, 60, 67, 60, 67, 60, 67}))}) {
    const auto once = exactly(pattern);
    const auto twice = together(once, exactly(pattern, once.back().time + 300ms));
    const auto found = scan({pattern}, twice);
    REQUIRE(found.size() == 2);
    CHECK(found[0].at == once.back().time);
    CHECK(found[1].at == twice.back().time);
    CHECK(fires(pattern, together(once, exactly(pattern, 1010ms, -24))) == 1);
  }
  CHECK(fires(theme(), together(exactly(theme()), exactly(theme(), 1s, 12))) == 1);
  CHECK(fires(typed(arpeggio), even({48, 52, 55, 60, 64, 67, 72})) == 2);
}

TEST_CASE("overlapping playings in two voices give one match each") {
  const auto found = scan({theme()}, together(exactly(theme()), exactly(theme(), 2200ms, -17)));
  REQUIRE(found.size() == 2);
  CHECK(found[0].transpose == 0);
  CHECK(found[1].transpose == -17);
}

TEST_CASE("a short pattern without rhythm does the obvious") {
  const Pattern pattern = typed(arpeggio);
  SECTION("it fires") {
    for (const Time gap : {60ms, 300ms, 2000ms}) check_fires_on_last(pattern, even(arpeggio, gap));
    check_fires_on_last(pattern, delayed_from(even(arpeggio, 100ms), 2, 1800ms));
    for (const Time gap : {125ms, 250ms, 500ms}) {
      check_fires_on_last(pattern, together(even(arpeggio, 1500ms), left_hand(0s, 5500ms, gap)));
    }
    check_fires_on_last(pattern,
                        together(even(arpeggio, 500ms), even({48, 55, 52, 55, 48, 55, 52, 55, 48, 55}, 250ms, 0s)));
    check_fires_on_last(pattern, struck({{48, 52, 55, 60}, {48, 52, 55, 64}, {48, 52, 55, 67}, {48, 52, 55, 72}}, 3ms));
    for (const Pitches& slipped : Chords{{60, 65, 64, 67, 72},
                                         {60, 64, 65, 67, 72},
                                         {60, 62, 64, 67, 72},
                                         {60, 64, 66, 67, 72},
                                         {60, 64, 67, 71, 72},
                                         {60, 64, 67, 74, 72},
                                         {60, 64, 65, 64, 67, 72}}) {
      CAPTURE(slipped);
      check_fires_on_last(pattern, even(slipped));
    }
  }
  SECTION("it does not fire") {
    CHECK(fires(pattern, even(arpeggio, 2300ms)) == 0);
    for (const Pitches& other : Chords{{60, 64, 67},
                                       {60, 67, 72},
                                       {64, 67, 72},
                                       {60, 63, 67, 72},
                                       {60, 67, 64, 72},
                                       {60, 62, 64, 65, 67, 69, 71, 72},
                                       {60, 62, 64, 67, 69, 72},
                                       {60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 71, 72}}) {
      CAPTURE(other);
      CHECK(fires(pattern, even(other, 80ms)) + fires(pattern, even(other, 400ms)) == 0);
    }
    CHECK(fires(pattern, struck({arpeggio, arpeggio, arpeggio, arpeggio}, 2ms)) == 0);
    CHECK(fires(typed({60, 62, 65, 67}), even({59, 60, 62, 64, 65, 67})) == 0);
    CHECK(fires(typed({60, 64}), even({60, 62, 64})) == 0);
  }
}

TEST_CASE("a four-note cue must be played right, and a theme may slip") {
  const Pattern cue = pattern_of(even({67, 60, 64, 62}));
  CHECK(fires(cue, even({67, 60, 63, 62})) == 0);
  CHECK(fires(cue, even({67, 60, 64})) == 0);
  CHECK(fires(cue, delayed_from(even({67, 60, 64, 62}), 2, 900ms)) == 0);
  Random random(2);
  for (const Slip slip : {Slip::wrong, Slip::missed, Slip::extra, Slip::corrected, Slip::hesitation}) {
    for (int take = 0; take < 30; ++take) {
      CAPTURE(slip, take);
      CHECK(fires(theme(), play(theme(), {.slips = 1, .slip = slip}, random)) == 1);
    }
  }
  auto half = exactly(theme());
  half.resize(9);
  CHECK(fires(theme(), half) == 0);
}

TEST_CASE("a left hand just under the tune, however loud, and a trill on the tune do not hide it") {
  auto bass = even({48, 50, 51, 53, 54, 56, 58, 59, 57, 54, 52, 49, 58, 59, 58, 59}, 250ms, 1100ms);
  for (Note& note : bass) note.velocity = 120;
  check_fires_on_last(typed(arpeggio), together(even(arpeggio, 1400ms), bass));
  const auto round = even({60, 62, 64, 60, 60, 62, 64, 60}, 600ms);
  check_fires_on_last(pattern_of(round), together(round, bass));
  check_fires_on_last(typed(arpeggio), together(even(arpeggio, 500ms), even({66, 64, 66, 64}, 80ms, 1580ms)));
}

TEST_CASE("only keys struck count, however long they are held") {
  // C and E sound on through the G and the C, but were struck too long before.
  CHECK(fires(typed(arpeggio), delayed_from(even(arpeggio), 2, 3s)) == 0);
  auto releases = even(arpeggio);
  for (Note& note : releases) note.velocity = 0;
  CHECK(fires(typed(arpeggio), releases) == 0);
}

TEST_CASE("a theme is heard as a musician would play it") {
  const Pattern pattern = theme();
  auto notes = exactly(pattern);
  Random random(4);
  SECTION("in the major") {
    for (Note& note : notes) note.pitch = note.pitch == Pitch(70) ? Pitch(71) : note.pitch;
  }
  SECTION("as a tonal answer") {
    notes = exactly(pattern, 1s, 7);
    notes[1].pitch = Pitch(79);
  }
  SECTION("with a trill on a long note") {
    notes = together(notes, even({72, 70, 72, 70, 72, 70, 72, 70}, 95ms, notes[2].time + 95ms));
  }
  SECTION("with a breath") { notes = delayed_from(notes, 11, 900ms); }
  SECTION("with a fermata") { notes = delayed_from(notes, 3, 1900ms); }
  SECTION("slowing to half its speed") { notes = play(pattern, {.final_tempo = 0.5}, random); }
  SECTION("swung") {
    for (Note& note : notes) note.time += (note.time - 1s) % 600ms == 300ms ? 100ms : 0ms;
  }
  SECTION("as the top of rolled chords") {
    for (const std::size_t top : {0, 2, 4, 10, 13})
      notes = together(notes, even({43, 50, 58}, 30ms, exactly(pattern)[top].time - 90ms));
  }
  const auto found = scan({pattern}, notes);
  REQUIRE(found.size() == 1);
  CHECK(found[0].at == notes.back().time);
}

TEST_CASE("a plain run with every note right fires, even out of a longer run and with its first note held") {
  const Pitches run{75, 73, 71, 70, 68, 66, 65, 63, 61, 59, 58};
  const auto notes = together(even({79, 77, 76}, 80ms, 760ms), delayed_from(even(run, 80ms), 1, 75ms));
  Pattern pattern = pattern_of(even(run, 103ms));
  pattern.options.transpose = Transpose::none;
  check_fires_on_last(pattern, notes);
}

TEST_CASE("a long melody is picked up again after a lapse or a bad start, but not by its closing note alone") {
  Random random(5);
  const Pattern tune = generated_tune(random, 40);
  const auto without = [&](std::initializer_list<int> falling) {
    auto notes = exactly(tune);
    for (const int at : falling) notes.erase(notes.begin() + at);
    return notes;
  };
  check_fires_on_last(tune, without({25, 24, 23, 22}));
  check_fires_on_last(tune, without({7, 5, 3, 1}));
  CHECK(fires(tune, without({38, 37, 36, 35})) == 0);
}

TEST_CASE("long melodies fire for a simulated player who leaves out one note in five") {
  Random random(6);
  std::size_t fired = 0;
  for (int round = 0; round < 100; ++round) {
    const Pattern tune = generated_tune(random, 60);
    fired += fires(tune, play(tune, {.slips = 12, .slip = Slip::missed}, random)) == 1 ? 1 : 0;
  }
  CHECK(fired >= 80);
}

TEST_CASE("a phrase that begins as a flood ebbs is heard") {
  std::vector<Note> flood(2000);
  for (int at = 0; at < std::ssize(flood); ++at) flood[at] = {1s + at * 10us, Pitch(at % 30)};
  check_fires_on_last(pattern_of(even({67, 60, 64, 62})), together(flood, even({67, 60, 64, 62}, 300ms, 1100ms)));
}

}  // namespace notecue::test::follow_test
