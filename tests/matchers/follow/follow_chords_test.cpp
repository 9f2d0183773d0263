// How `follow` hears patterns whose notes are struck together.
#include <catch2/catch.hpp>

#include "tests/matchers/follow/playings.hpp"

namespace notecue::test::follow_chords_test {
using namespace playings;

TEST_CASE("closing chords are heard straight after a run in octaves") {
  const Chords ending{{31, 43, 67, 79}, {55, 62, 67, 82, 86, 91, 94}, {31, 43, 55}};
  Chords run;
  for (int pitch = 43; pitch > 31; --pitch) run.push_back({pitch, pitch + 12, pitch + 36, pitch + 48});
  const auto chords = struck(ending, 0ms, 1600ms);
  check_fires_on_last(pattern_of(chords), together(struck(run, 0ms, 267ms), delayed_from(chords, 0, 12 * 267ms)));
}

TEST_CASE("a chord matches in any order within spread, and may be the whole pattern") {
  Pattern chord = pattern_of(struck({{60, 64, 67}}, 0ms), GENERATE(true, false));
  Pitches order{60, 64, 67};
  do {
    for (const Time roll : {0ms, 45ms}) check_fires_on_last(chord, even(order, roll));
  } while (std::ranges::next_permutation(order).found);
  CHECK(fires(chord, even({60, 64, 67}, 80ms)) == 0);
  CHECK(fires(chord, even({60, 64}, 5ms)) == 0);
  CHECK(fires(chord, even({60, 63, 67}, 5ms)) == 0);
  CHECK(fires(chord, even({60, 61, 62, 63, 64, 65, 66, 67}, 1ms)) == 0);
  CHECK(fires(chord, even({48, 52, 55, 60, 64, 67}, 3ms)) == 1);
  CHECK(fires(chord, struck({{60, 64, 67}, {60, 64, 67}, {62, 66, 69}}, 4ms, 150ms)) == 3);
  const Pitches both_hands{36, 43, 48, 52, 55, 60, 64, 67, 72, 76};
  check_fires_on_last(pattern_of(struck({both_hands}, 0ms), chord.has_rhythm), even(both_hands, 5ms));
  chord.options.spread = 200ms;
  CHECK(fires(chord, even({60, 64, 67}, 80ms)) == 1);
}

TEST_CASE("chords follow each other in a pattern") {
  const Chords cadence{{60, 64, 67}, {60, 65, 69}, {59, 62, 67}, {60, 64, 67}};
  const Pattern pattern = pattern_of(struck(cadence, 0ms), GENERATE(true, false));
  check_fires_on_last(pattern, struck({{67, 60, 64}, {69, 65, 60}, {62, 59, 67}, {64, 67, 60}}, 30ms));
  CHECK(fires(pattern, struck({{67}, {69}, {67}, {67}}, 0ms)) == 0);

  auto split = struck({{60, 64, 67}, {69, 65, 60}, {59, 62, 67}, {67, 64, 60}}, 5ms);
  for (Note& note : split) note.channel = note.pitch < Pitch(65) ? 2 : 1;
  check_fires_on_last(pattern, split);

  const Chords hymn{{60, 64}, {62, 65}, {64, 67}, {65, 69}, {59, 67}, {60, 72}, {62, 71}, {64, 67, 72}};
  Chords thinner = hymn;
  thinner[3] = {69};
  check_fires_on_last(pattern_of(struck(hymn, 0ms)), struck(hymn, 30ms));
  check_fires_on_last(pattern_of(struck(hymn, 0ms)), struck(thinner, 10ms));
}

TEST_CASE("chords may be struck again, rolled slowly, spread over the hands, or lack a note") {
  const Chords song{{48, 60, 64, 67}, {43, 59, 62, 67}, {45, 60, 64, 69}, {41, 60, 65, 69}};
  Pattern pattern = pattern_of(struck(song, 0ms, 2s));
  auto notes = struck(song, 3ms, 2s);
  SECTION("struck again on every beat") {
    for (int beat = 1; beat < 4; ++beat) notes = together(notes, delayed_from(struck(song, 3ms, 2s), 0, beat * 500ms));
  }
  SECTION("struck again, with most of the closing chord in the one before") {
    const Chords triads{{60, 64, 67}, {59, 62, 67}, {60, 64, 69}, {60, 65, 69}};
    pattern = pattern_of(struck(triads, 0ms, 2s));
    notes.clear();
    for (int beat = 0; beat < 4; ++beat)
      notes = together(notes, delayed_from(struck(triads, 3ms, 2s), 0, beat * 500ms));
  }
  SECTION("rolled") { notes = struck(song, 40ms, 2s); }
  SECTION("the bass first") {
    for (Note& note : notes) note.time -= note.pitch < Pitch(50) ? 200ms : 0ms;
  }
  SECTION("without a note of the closing chord") { notes.erase(notes.end() - 2); }
  SECTION("in free time") { notes = delayed_from(delayed_from(notes, 8, -900ms), 12, 2500ms); }
  const Time closing = std::ranges::find(notes, Pitch(65), &Note::pitch) == notes.end()
                           ? notes.back().time
                           : std::ranges::find(notes, Pitch(65), &Note::pitch)->time;
  const auto found = scan({pattern}, together(notes, {}));
  REQUIRE(found.size() == 1);
  CHECK(found[0].at >= closing);
  CHECK(found[0].at <= closing + 50ms);
}

TEST_CASE("a closing chord fires on its last note, also with the hands apart or slowly rolled") {
  const Chords before{{48, 60, 64, 67}, {43, 59, 62, 67}, {45, 60, 64, 69}, {43, 59, 62, 67}};
  for (const Chords& hands :
       {Chords{{41, 53}, {65, 69}}, Chords{{41}, {60, 65, 69}}, Chords{{41, 48, 53}, {65, 69, 72}}}) {
    const auto with = [&](Time left, Time right, Time roll = 0ms) {
      const auto closing = together(even(hands[0], roll, 5s + left), even(hands[1], roll, 5s + right));
      return together(struck(before, 0ms, 1s), closing);
    };
    const Pattern pattern = pattern_of(with(0ms, 0ms));
    CAPTURE(hands);
    for (const Time apart : {60ms, 150ms}) {
      check_fires_on_last(pattern, with(0ms, apart));
      check_fires_on_last(pattern, with(apart, 0ms));
    }
    check_fires_on_last(pattern, with(0ms, 70ms * std::ssize(hands[0]), 70ms));
  }
}

}  // namespace notecue::test::follow_chords_test
