// What `follow` promises of any pattern, on seeded random music.
#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>

#include "tests/support/matching.hpp"
#include "tests/support/player.hpp"

namespace notecue::test::follow_laws_test {
namespace {
using namespace std::chrono_literals;

// Short or long, a melody or both hands, with or without rhythm, and now and then with a free pause.
Pattern any_pattern(Random& random, int fewest_steps = 2) {
  const int steps = uniform_int(random, fewest_steps, uniform_int(random, 0, 2) == 0 ? std::max(8, fewest_steps) : 24);
  Pattern pattern = uniform_int(random, 0, 2) == 0 ? generated_passage(random, steps) : generated_tune(random, steps);
  pattern.has_rhythm = uniform_int(random, 0, 3) != 0;
  if (uniform_int(random, 0, 9) == 0) {
    const Time onset = pattern.notes[pattern.notes.size() / 2].onset;
    for (PatternNote& note : pattern.notes) note.after_pause = note.onset == onset && onset > 0s;
  }
  return pattern;
}

// Of those that are long enough to spare a note, one in two has choices.
Pattern maybe_with_choices(Random& random, int fewest_steps) {
  const Pattern pattern = any_pattern(random, fewest_steps);
  return with_choices(pattern, random, uniform_int(random, 0, 1) * static_cast<int>(pattern.notes.size()) / 7);
}

Manner any_manner(Random& random, Time start, int slips) {
  return {.start = start,
          .transpose = uniform_int(random, -5, 6),
          .tempo = uniform_real(random, 0.6, 1.7),
          .final_tempo = uniform_real(random, 0.6, 1),
          .slips = slips};
}

// The patterns one after the other, some with slips, over a bass line.
std::vector<Note> recital_of(std::span<const Pattern> patterns, Random& random) {
  std::vector<Note> notes;
  for (const Pattern& pattern : patterns) {
    const Time start = notes.empty() ? 1s : notes.back().time + 600ms;
    const Pattern way = one_way(pattern, random);
    const auto playing = play(way, any_manner(random, start, uniform_int(random, 0, 3)), random);
    notes.insert(notes.end(), playing.begin(), playing.end());
  }
  return together(notes, left_hand(0s, notes.back().time, 410ms));
}

// A doubling in octaves is the same playing too.
bool is_same_playing(const Found& a, const Found& b) {
  const auto is_in_both = [&](const Note& note) {
    return std::ranges::any_of(b.notes,
                               [&](const Note& other) { return std::chrono::abs(other.time - note.time) < 80ms; });
  };
  return a.pattern == b.pattern && 3 * std::ranges::count_if(a.notes, is_in_both) > std::ssize(a.notes);
}

}  // namespace

TEST_CASE("a clean playing anywhere in tempo_range fires on its closing note, at every sensitivity") {
  Random random(1);
  for (int round = 0; round < 1500; ++round) {
    Pattern pattern = any_pattern(random);
    pattern.options.sensitivity = uniform_int(random, 0, 4) / 4.0;
    // Without rhythm there is no tempo, but notes must be 35 ms to 2 s apart.
    const double widest = pattern.has_rhythm ? 2 : 1.3;
    const double tempo =
        std::exp2(round % 4 == 0 ? widest * (round % 8 == 0 ? 1 : -1) : uniform_real(random, -widest, widest));
    const auto notes =
        play(pattern, {.transpose = uniform_int(random, -5, 6), .tempo = tempo, .unevenness = 0}, random);
    CAPTURE(round, tempo, pattern.notes.size(), pattern.has_rhythm, pattern.options.sensitivity);
    const auto found = scan({pattern}, notes);
    REQUIRE(found.size() == 1);
    CHECK(found[0].at == notes.back().time);
    CHECK(found[0].notes.size() == notes.size());
  }
}

TEST_CASE("every right way to play a pattern with choices fires once, on its closing note") {
  Random random(7);
  for (int round = 0; round < 1500; ++round) {
    const Pattern plain = any_pattern(random, 5);
    Pattern pattern = with_choices(plain, random, uniform_int(random, 1, 1 + static_cast<int>(plain.notes.size()) / 6));
    // `check` warns of these.
    if (pattern.options.model->advice(pattern)) continue;
    pattern.options.sensitivity = uniform_int(random, 0, 2) / 4.0;
    const double tempo = std::exp2(uniform_real(random, -1, 1) * (pattern.has_rhythm ? 1.9 : 1));
    const auto notes = play(one_way(pattern, random),
                            {.transpose = uniform_int(random, -5, 6), .tempo = tempo, .unevenness = 0}, random);
    CAPTURE(round, tempo, pattern.notes.size(), pattern.has_rhythm, pattern.options.sensitivity);
    const auto found = scan({pattern}, notes);
    REQUIRE(found.size() == 1);
    CHECK(found[0].at == notes.back().time);
  }
}

TEST_CASE("raising the sensitivity never loses a playing") {
  const bool has_choices = GENERATE(false, true);
  Random random(2);
  std::size_t gained = 0;
  for (int round = 0; round < 30; ++round) {
    std::vector<Pattern> patterns(10);
    std::ranges::generate(patterns,
                          [&] { return has_choices ? maybe_with_choices(random, 4) : any_pattern(random, 4); });
    const auto notes = recital_of(patterns, random);
    std::vector<Found> lower;
    for (const double sensitivity : {0.0, 0.25, 0.5, 0.75, 1.0}) {
      for (Pattern& pattern : patterns) pattern.options.sensitivity = sensitivity;
      const auto higher = scan(patterns, notes);
      for (const Found& match : lower) {
        // A loose pattern fits the bass line at several places that overlap, and none of them is a playing.
        if (has_choices && match.transpose < -12) continue;
        CAPTURE(round, sensitivity, match);
        CHECK(std::ranges::any_of(higher, [&](const Found& other) { return is_same_playing(match, other); }));
      }
      gained += sensitivity > 0 && higher.size() > lower.size() ? 1 : 0;
      lower = higher;
    }
  }
  CHECK(gained > 60);
}

TEST_CASE("among 1,000 patterns of any kind each fires as it would alone, and no bound is reached") {
  Random random(3);
  std::vector<Pattern> patterns(1000);
  std::ranges::generate(patterns, [&] { return maybe_with_choices(random, 3); });
  const auto notes = recital_of(std::span(patterns).last(16), random);
  Stream stream(PatternSet::compile(patterns));
  Collector all;
  for (const Note& note : notes) stream.push(note, all);
  stream.finish(all);
  CHECK(stream.overloads() == 0);
  std::size_t matches = 0;
  for (PatternId id = 900; id < patterns.size(); ++id) {
    std::vector<Found> among;
    std::ranges::copy_if(all.found, std::back_inserter(among), [&](const Found& one) { return one.pattern == id; });
    for (Found& one : among) one.pattern = 0;
    CAPTURE(id);
    CHECK(among == scan({patterns[id]}, notes));
    matches += among.size();
  }
  CHECK(matches >= 16);
}

TEST_CASE("many long passages that are played at once all fire") {
  Random random(6);
  const Pattern passage = generated_passage(random, 100);
  const auto notes = play(passage, {.unevenness = 0.5}, random);
  CHECK(scan(std::vector(40, passage), notes).size() == 40);
}

TEST_CASE("a match that has its closing note comes on that note") {
  Random random(4);
  std::size_t closed = 0;
  for (int round = 0; round < 40; ++round) {
    std::vector<Pattern> patterns(10);
    std::ranges::generate(patterns, [&] { return maybe_with_choices(random, 4); });
    for (Pattern& pattern : patterns) pattern.options.require_last = true;
    for (const Found& match : scan(patterns, recital_of(patterns, random))) {
      const auto& written = patterns[match.pattern].notes;
      const bool closes_on_chord = written.back().onset == written.end()[-2].onset;
      CAPTURE(round, match);
      // A chord that lacks a note waits a moment for it, and longer for the other hand.
      CHECK(match.at - match.notes.back().time <= (closes_on_chord ? 200ms : 0ms));
      ++closed;
    }
  }
  CHECK(closed > 200);
}

TEST_CASE("a match does not come during a silence before its closing note") {
  Random random(5);
  for (int round = 0; round < 300; ++round) {
    const Pattern pattern = any_pattern(random, 12);
    auto notes = play(pattern, {.tempo = uniform_real(random, 0.6, 1.7), .unevenness = 0}, random);
    const Time due = notes.back().time;
    const Time fermata = from_seconds(uniform_real(random, 0.2, 9));
    for (Note& note : notes) note.time += note.time == due ? fermata : 0s;
    CAPTURE(round, fermata, pattern.notes.size(), pattern.has_rhythm);
    const auto found = scan({pattern}, notes);
    REQUIRE(found.size() == 1);
    CHECK(found[0].at == due + fermata);
  }
}

}  // namespace notecue::test::follow_laws_test
