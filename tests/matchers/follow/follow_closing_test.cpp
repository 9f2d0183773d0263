// When `follow` fires: fermatas, and closing notes that are wrong, missing or come more than once.
#include <catch2/catch.hpp>

#include "tests/matchers/follow/playings.hpp"

namespace notecue::test::follow_closing_test {
using namespace playings;

TEST_CASE("silence before the closing note is a fermata, until max_pause is over") {
  Pattern pattern = theme();
  pattern.has_rhythm = GENERATE(true, false);
  auto notes = exactly(pattern);
  for (const Time fermata : {1s, 3s, 9s}) check_fires_on_last(pattern, delayed_from(notes, 13, fermata));
  const Time expected = notes.back().time;
  notes.pop_back();
  Stream stream(PatternSet::compile({pattern}));
  Collector collector;
  for (const Note& note : notes) stream.push(note, collector);
  const Time deadline = stream.deadline();
  CHECK(deadline > expected + 9500ms);
  CHECK(deadline < expected + 10500ms);
  stream.advance(deadline, collector);
  CHECK(collector.found.empty());
  stream.advance(deadline + 5s, collector);
  REQUIRE(collector.found.size() == 1);
  CHECK(collector.found[0].at == deadline);
  CHECK(collector.found[0].last == 12);
  CHECK(stream.deadline() == never);
}

TEST_CASE("without its closing note it fires once the player has gone on, unless that note is required") {
  auto notes = exactly(theme());
  const Time expected = notes.back().time;
  notes.pop_back();
  const auto gone_on = together(notes, even({50, 53, 57, 60}, 300ms, expected + 300ms));
  const auto found = scan({theme()}, gone_on);
  REQUIRE(found.size() == 1);
  CHECK(found[0].at == expected + 645ms);
  const auto wrong = together(notes, even({70}, 0s, expected));
  REQUIRE(fires(theme(), wrong) == 1);
  CHECK(scan({theme()}, wrong)[0].at < expected + 250ms);

  Pattern strict = theme();
  strict.options.require_last = true;
  for (const auto& playing : {notes, gone_on, wrong}) CHECK(fires(strict, playing) == 0);
  check_fires_on_last(strict, exactly(strict));
  check_fires_on_last(strict, delayed_from(exactly(strict), 13, 5s));
}

TEST_CASE("with the note before it left out, it fires on the closing note") {
  Pattern pattern = theme();
  pattern.has_rhythm = GENERATE(true, false);
  auto notes = exactly(pattern);
  notes.erase(notes.end() - 2);
  check_fires_on_last(pattern, notes);
}

TEST_CASE("another voice's note just before the closing note does not fire it early") {
  const auto notes = exactly(theme());
  const auto with_bass = together(notes, left_hand(0s, notes.back().time, 330ms));
  for (const int pitch : {68, 69, 70})
    check_fires_on_last(theme(), together(with_bass, even({pitch}, 0s, notes.back().time - 170ms)));
}

TEST_CASE("a wrong closing note that is corrected fires on the right one") {
  Pattern pattern = theme();
  pattern.has_rhythm = GENERATE(true, false);
  const auto notes = exactly(pattern);
  for (const int wrong : {67, 70, 71}) {
    check_fires_on_last(pattern, together(delayed_from(notes, 13, 120ms), even({wrong}, 0s, notes.back().time)));
  }
}

TEST_CASE("a phrase that repeats itself fires at its end, each time") {
  Pitches four_times;
  for (int i = 0; i < 4; ++i) four_times.insert(four_times.end(), arpeggio.begin(), arpeggio.end());
  for (const Pitches& pitches : {four_times, Pitches(8, 60)}) {
    const auto once = even(pitches);
    const auto twice = together(once, even(pitches, 300ms, once.back().time + 300ms));
    const auto found = scan({pattern_of(once)}, twice);
    REQUIRE(found.size() == 2);
    CHECK(found[0].at == once.back().time);
    CHECK(found[1].at == twice.back().time);
  }
}

TEST_CASE("a figure that is played more often than written does not fire before the closing note") {
  const Pitches figure{60, 67, 65, 64};
  Pitches written;
  Pitches played;
  for (int more = GENERATE(1, 2, 3); more > 0; --more) played.insert(played.end(), figure.begin(), figure.end());
  for (int i = 0; i < 2; ++i) written.insert(written.end(), figure.begin(), figure.end());
  written.push_back(79);
  played.insert(played.end(), written.begin(), written.end());
  check_fires_on_last(pattern_of(even(written, 500ms)), even(played, 500ms));
}

TEST_CASE("after a fermata, the other hand may come just before the closing note") {
  Pattern pattern = theme();
  pattern.options.require_last = GENERATE(true, false);
  const auto notes = delayed_from(exactly(pattern), 13, 5s);
  check_fires_on_last(pattern, together(notes, even({38, 45}, 5ms, notes.back().time - 10ms)));
}

}  // namespace notecue::test::follow_closing_test
