// What a pattern's keys change in how `follow` hears it.
#include <catch2/catch.hpp>

#include "tests/matchers/follow/playings.hpp"

namespace notecue::test::follow_keys_test {
using namespace playings;

TEST_CASE("transpose allows any key, the written one, or its octaves") {
  for (Pattern pattern : {theme(), typed(arpeggio)}) {
    for (const int shift : {0, 1, -1, 7, 12, -24}) {
      for (const Transpose rule : {Transpose::any, Transpose::none, Transpose::octaves}) {
        CAPTURE(shift, rule, pattern.notes.size());
        pattern.options.transpose = rule;
        const bool expected = rule == Transpose::any || shift == 0 || (rule == Transpose::octaves && shift % 12 == 0);
        CHECK(fires(pattern, exactly(pattern, 1s, shift)) == (expected ? 1 : 0));
      }
    }
  }
}

TEST_CASE("within, max_extra, min_velocity and tempo_range tighten a pattern") {
  for (Pattern pattern : {theme(), typed(arpeggio)}) {
    const auto notes = exactly(pattern);
    const Time length = pattern.notes.back().onset;
    SECTION("within, " + std::to_string(notes.size()) + " notes") {
      pattern.options.within = length;
      CHECK(fires(pattern, notes) == 1);
      CHECK(fires(pattern, exactly(pattern, 1s, 0, 0.6)) == 0);
    }
    SECTION("max_extra, " + std::to_string(notes.size()) + " notes") {
      const auto with_two = together(notes, even({30, 31}, 20ms, notes[notes.size() / 2].time + 100ms));
      pattern.options.max_extra = 2;
      CHECK(fires(pattern, with_two) == 1);
      pattern.options.max_extra = 1;
      CHECK(fires(pattern, with_two) == 0);
    }
    SECTION("min_velocity, " + std::to_string(notes.size()) + " notes") {
      pattern.options.min_velocity = notes[0].velocity;
      CHECK(fires(pattern, notes) == 1);
      ++pattern.options.min_velocity;
      CHECK(fires(pattern, notes) == 0);
    }
  }
  Pattern pattern = theme();
  pattern.options.tempo_range = {0.8, 1.25};
  for (const double tempo : {0.8, 1.0, 1.25}) CHECK(fires(pattern, exactly(pattern, 1s, 0, tempo)) == 1);
  for (const double tempo : {0.7, 1.4}) CHECK(fires(pattern, exactly(pattern, 1s, 0, tempo)) == 0);
  for (const double tempo : {0.25, 4.0}) CHECK(fires(theme(), exactly(theme(), 1s, 0, tempo)) == 1);
}

TEST_CASE("a playing cannot get under within or max_extra by leaving out its first or last note") {
  Pattern pattern = theme();
  const auto notes = exactly(pattern);
  pattern.options.within = pattern.notes.back().onset - 100ms;
  CHECK(fires(pattern, notes) == 0);
  pattern.options.within = never;
  pattern.options.max_extra = 0;
  for (const std::size_t after : {0, 12})
    CHECK(fires(pattern, together(notes, even({30}, 0s, notes[after].time + 150ms))) == 0);
}

TEST_CASE("sensitivity sets how much a playing may slip") {
  Pattern pattern = theme();
  std::vector<std::size_t> counts;
  for (const double sensitivity : {0.0, 0.5, 1.0}) {
    pattern.options.sensitivity = sensitivity;
    check_fires_on_last(pattern, exactly(pattern));
    Random random(3);
    counts.push_back(0);
    for (int take = 0; take < 60; ++take) counts.back() += fires(pattern, play(pattern, {.slips = 4}, random));
  }
  CHECK(counts[0] < counts[1]);
  CHECK(counts[1] < counts[2]);
}

TEST_CASE("a free pause may last up to max_pause") {
  for (Pattern pattern : {theme(), typed(arpeggio), pattern_of(even({67, 67, 67, 63, 65, 65, 65, 62}))}) {
    const std::size_t after = pattern.notes.size() / 2;
    const auto notes = exactly(pattern);
    pattern.options.transpose = Transpose::none;
    CHECK(fires(pattern, delayed_from(notes, after, 8s)) == 0);
    pattern.notes[after].after_pause = true;
    for (const Time pause : {0s, 1s, 8s}) check_fires_on_last(pattern, delayed_from(notes, after, pause));
    CHECK(fires(pattern, delayed_from(notes, after, 12s)) == 0);
    CHECK(fires(pattern, delayed_from(notes, after, 10500ms)) == 0);
    pattern.options.max_pause = 30s;
    const auto long_pause = delayed_from(notes, after, 25s);
    check_fires_on_last(pattern, together(long_pause, left_hand(0s, long_pause.back().time, 200ms)));
  }
}

TEST_CASE("a melody stitched together from two channels is no playing") {
  Pattern pattern = theme();
  auto notes = exactly(pattern);
  for (std::size_t i = 0; i < notes.size(); ++i) notes[i].channel = 1 + i % 2;
  // Alone, it may be one melody on a guitar's strings.
  check_fires_on_last(pattern, notes);
  auto others = exactly(pattern, 1100ms, -30);
  others.pop_back();
  for (std::size_t i = 0; i < others.size(); ++i) others[i] = {others[i].time, Pitch(40), 64, notes[i].channel};
  CHECK(fires(pattern, together(notes, others)) == 0);
  pattern.options.across_channels = true;
  check_fires_on_last(pattern, together(notes, others));
}

TEST_CASE("an inversion fires only if asked for, and says so") {
  Pattern pattern = theme();
  auto upside_down = exactly(pattern);
  for (Note& note : upside_down) note.pitch = Pitch(2 * 67 - note.pitch.number() + 3);
  CHECK(fires(pattern, upside_down) == 0);
  pattern.options.inversion = true;
  const auto found = scan({pattern}, together(upside_down, exactly(pattern, 20s)));
  REQUIRE(found.size() == 2);
  CHECK(found[0].inverted);
  CHECK(found[0].transpose == 3);
  CHECK_FALSE(found[1].inverted);
}

}  // namespace notecue::test::follow_keys_test
