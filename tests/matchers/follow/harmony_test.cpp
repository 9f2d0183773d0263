// What a progression promises, with simulated players.
#include <algorithm>
#include <catch2/catch.hpp>

#include "tests/support/allocations.hpp"
#include "tests/support/comping.hpp"
#include "tests/support/matching.hpp"

namespace notecue::test::harmony_test {
namespace {
using namespace std::chrono_literals;

const std::vector<ChordSymbol> axis{major(0), major(7), minor(9), major(5)};

std::vector<ChordSymbol> any_chords(Random& random, int count) {
  const std::array all{major(0), minor(0), minor(2), minor(4), major(5), major(7), minor(9)};
  std::vector<ChordSymbol> chords;
  while (std::ssize(chords) < count) {
    const ChordSymbol& chord = all[uniform_int(random, 0, all.size() - 1)];
    if (chords.empty() || chord != chords.back()) chords.push_back(chord);
  }
  return chords;
}

// Each for two seconds, over its root, from 1 s on.
std::vector<Note> in_blocks(std::span<const ChordSymbol> chords) {
  std::vector<Note> notes;
  Time time = 1s;
  for (const ChordSymbol& chord : chords) {
    for (const std::uint8_t velocity : {80, 0}) {
      notes.push_back({time, Pitch(36 + chord.root), velocity});
      for (int pitch = 55; pitch < 67; ++pitch) {
        if (has_class(chord.sounding(), pitch)) notes.push_back({time, Pitch(pitch), velocity});
      }
      time += velocity > 0 ? 1900ms : 100ms;
    }
  }
  return notes;
}

// The slow and obvious way, on the symbols: where each playing closes, and in which key.
std::vector<std::pair<std::size_t, int>> closings_in(std::span<const ChordSymbol> played, const Pattern& pattern) {
  std::vector<std::pair<std::size_t, int>> found;
  for (std::size_t at = 0; at + pattern.chords.size() <= played.size(); ++at) {
    const int up = pitch_class(played[at].root - pattern.chords[0].root);
    const auto is_same = [&](const ChordSymbol& heard, const ChordSymbol& written) {
      return heard.sounds_like(written, up);
    };
    if (allows(pattern.options.transpose, up) && (found.empty() || at >= found.back().first) &&
        std::ranges::equal(played.subspan(at, pattern.chords.size()), pattern.chords, is_same))
      found.emplace_back(at + pattern.chords.size() - 1, up);
  }
  return found;
}

TEST_CASE("harmony: plain chords fire just where their symbols are, and on their last note", "[harmony]") {
  Random random(1);
  std::size_t playings = 0;
  for (int round = 0; round < 10; ++round) {
    std::vector<Pattern> patterns;
    while (patterns.size() < 40) {
      patterns.push_back(progression(any_chords(random, uniform_int(random, 2, 4))));
      if (patterns.size() % 2 == 0) patterns.back().options.transpose = Transpose::none;
    }
    const auto played = any_chords(random, 100);
    const auto found = scan(patterns, in_blocks(played));
    for (PatternId id = 0; id < patterns.size(); ++id) {
      std::vector<std::pair<std::size_t, int>> closings;
      for (const Found& match : found) {
        if (match.pattern != id) continue;
        closings.emplace_back((match.at - 1s) / 2s, pitch_class(match.transpose));
        CHECK((match.at - 1s) % 2s <= 40ms);
      }
      REQUIRE(closings == closings_in(played, patterns[id]));
      playings += closings.size();
    }
  }
  CHECK(playings > 500);
}

TEST_CASE("harmony: each style of comping fires, and one wrong chord does not", "[harmony]") {
  constexpr int each = 60;
  Random random(2);
  int fired_wrongly = 0;
  for (std::size_t style = 0; style < comping_names.size(); ++style) {
    int fired = 0;
    for (int round = 0; round < each; ++round) {
      const CompingTrial right = comping_trial(static_cast<Comping>(style), false, random);
      const auto found = scan({right.pattern}, right.played.notes);
      fired += found.size() == 1 && right.is_in_time(found[0].at) && found[0].transpose == right.transpose ? 1 : 0;
      const CompingTrial wrong = comping_trial(static_cast<Comping>(style), true, random);
      fired_wrongly += scan({wrong.pattern}, wrong.played.notes).empty() ? 0 : 1;
    }
    INFO(comping_names[style]);
    CHECK(fired >= each - 3);
  }
  CHECK(fired_wrongly < each * std::ssize(comping_names) / 100);
}

TEST_CASE("harmony: a pattern depends on no other, on no reload, and loses nothing to a higher sensitivity",
          "[harmony]") {
  Random random(3);
  for (std::size_t style = 0; style < comping_names.size(); ++style) {
    const auto played = any_chords(random, 30);
    const auto notes = comp(played, static_cast<Comping>(style), 0, 4, 110, random).notes;
    const Pattern own = progression({played.begin() + 10, played.begin() + 14}, "own");
    std::vector<Pattern> many{own, progression({played.begin() + 10, played.begin() + 13})};
    while (many.size() < 50) many.push_back(progression(any_chords(random, 4)));
    const auto alone = scan({own}, notes);
    auto among = scan(many, notes);
    std::erase_if(among, [](const Found& match) { return match.pattern != 0; });
    CHECK(among == alone);

    const std::array sets{PatternSet::compile({own}), PatternSet::compile(many)};
    auto stream = std::make_unique<Stream>(sets[0]);
    Collector reloaded;
    for (std::size_t at = 0; at < notes.size(); ++at) {
      stream->push(notes[at], reloaded);
      if (at % 23 != 0) continue;
      auto fresh = std::make_unique<Stream>(sets[(at / 23 + 1) % 2]);
      fresh->take_over(*stream, fresh->set().ids_of(stream->set()));
      stream = std::move(fresh);
    }
    stream->finish(reloaded);
    std::erase_if(reloaded.found, [](const Found& match) { return match.pattern != 0; });
    CHECK(reloaded.found == alone);

    std::size_t before = 0;
    for (Pattern version = own; const double sensitivity : {0.0, 0.25, 0.5, 0.75, 1.0}) {
      version.options.sensitivity = sensitivity;
      const std::size_t count = scan({version}, notes).size();
      CHECK(count >= std::exchange(before, count));
    }
  }
}

TEST_CASE("harmony: a loop fires once a round, and each match ends with its closing chord", "[harmony]") {
  Random random(4);
  std::vector<ChordSymbol> loop;
  for (int round = 0; round < 40; ++round) loop.insert(loop.end(), axis.begin(), axis.end());
  const Comped played = comp(loop, Comping::restruck, 0, 4, 120, random);
  const auto found = scan({progression(axis)}, played.notes);
  REQUIRE(found.size() == 40);
  for (std::size_t round = 0; round < found.size(); ++round) {
    const std::vector<Note>& notes = found[round].notes;
    CHECK(std::chrono::abs(notes.front().time - played.changes[4 * round]) < 50ms);
    CHECK(std::chrono::abs(notes.back().time - played.changes[4 * round + 3]) < 50ms);
    CHECK(has_class(axis.back().sounding(), notes.back().pitch.number()));
  }
}

TEST_CASE("harmony: a bass that comes late still tells Dm7 from F", "[harmony]") {
  const auto fires = [](const std::vector<int>& hand, int bass, Time late) {
    auto notes = in_blocks(std::span(axis).first(3));
    for (const int pitch : hand) notes.push_back({7s, Pitch(pitch)});
    notes.push_back({7s + late, Pitch(bass)});
    return scan({progression(axis)}, notes).size();
  };
  for (const std::vector<int>& hand : {std::vector{53, 57, 60, 65}, std::vector{65, 69, 72}}) {
    for (const Time late : {0ms, 15ms, 60ms, 140ms}) {
      CAPTURE(hand, late.count());
      CHECK(fires(hand, 38, late) == 0);
      CHECK(fires(hand, 41, late) == 1);
    }
  }
}

TEST_CASE("harmony: a scale is no chord, and a broken chord is one", "[harmony]") {
  const auto fires = [](const std::vector<int>& line, int from, Time gap) {
    std::vector<Note> notes;
    for (int at = 0; at < std::ssize(line); ++at) {
      notes.push_back({1s + gap * at, Pitch(from + line[at])});
      notes.push_back({1s + gap * at + gap * 11 / 10, Pitch(from + line[at]), 0});
    }
    return !scan({progression({major(0)}), progression({minor(9)})}, together(notes, {})).empty();
  };
  for (const int from : {36, 48, 60, 72}) {
    for (const Time gap : {90ms, 400ms, 800ms}) {
      CAPTURE(from, gap.count());
      CHECK_FALSE(fires({0, 2, 4, 5, 7, 9, 11, 12, 11, 9, 7, 5, 4, 2, 0}, from, gap));
      CHECK(fires({0, 4, 7, 12}, from, gap));
    }
  }
}

TEST_CASE("harmony: a famous progression and a loop are rated likelier than their chords suggest", "[harmony]") {
  const auto chance = [](std::vector<ChordSymbol> chords) {
    return default_model().chance_triggers_an_hour(progression(std::move(chords)));
  };
  const ChordSymbol c = major(0), dm = minor(2), em = minor(4), f = major(5), g = major(7), am = minor(9);
  CHECK(chance({c, g, am, em, f, c, dm, g}) > 1);
  CHECK(chance({c, g, am, g, f, c, dm, g}) < 0.2);
  CHECK(chance({am, f, c, g, am, f, c, g}) > 0.1);
}

TEST_CASE("harmony: progress counts chords, and cancel ends a playing", "[harmony]") {
  const bool cancels = GENERATE(false, true);
  Stream stream(PatternSet::compile({progression(axis)}));
  Counter counter;
  for (const Note& note : in_blocks(axis)) {
    stream.push(note, counter);
    if (note.is_release() && note.time < 7s && !cancels)
      CHECK(stream.progress(0).notes == (note.time < 3s ? 0 : note.time / 2s));
    if (note.time == 5s && cancels) stream.cancel(0);
  }
  stream.finish(counter);
  CHECK(counter.count == (cancels ? 0 : 1));
  CHECK(stream.progress(0).notes == 0);
}

TEST_CASE("harmony: any notes at all allocate nothing, and a flood fires nothing", "[harmony]") {
  Random random(5);
  std::vector<Pattern> patterns{progression({minor(0)})};
  while (patterns.size() < 300) patterns.push_back(progression(any_chords(random, uniform_int(random, 2, 32))));
  for (Pattern& pattern : patterns) pattern.options.sensitivity = 1;
  const auto set = PatternSet::compile(patterns);
  Stream stream(set);
  Stream fresh(set);
  const auto ids = set->ids_of(*set);
  Counter counter;
  const auto before = allocations();
  Time time{};
  const auto play = [&](int most_microseconds) {
    for (int count = 0; count < 10'000; ++count) {
      time += Time(uniform_int(random, 0, 1) * uniform_int(random, 0, most_microseconds));
      stream.push({time, Pitch(uniform_int(random, 0, 127)), static_cast<std::uint8_t>(64 * uniform_int(random, 0, 1))},
                  counter);
    }
  };
  play(400'000);
  stream.progress(1);
  fresh.take_over(stream, ids);
  play(400);
  const std::size_t fired = counter.count;
  play(400);
  const auto after = allocations();
  CHECK(after == before);
  CHECK(fired > 0);
  CHECK(counter.count == fired);
  CHECK(stream.overloads() > 0);
}

}  // namespace
}  // namespace notecue::test::harmony_test
