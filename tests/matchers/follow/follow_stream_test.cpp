// What a Stream tells and does about the playings of `follow`.
#include <catch2/catch.hpp>

#include "tests/matchers/follow/playings.hpp"

namespace notecue::test::follow_stream_test {
using namespace playings;

TEST_CASE("progress tells how far a playing is, until it is over or overdue") {
  for (const Pattern& pattern : {theme(), typed(arpeggio)}) {
    const auto notes = exactly(pattern, 1s, 2);
    Stream stream(PatternSet::compile({pattern}));
    Counter counter;
    for (int i = 0; i + 1 < std::ssize(notes); ++i) {
      stream.push(notes[i], counter);
      stream.push({notes[i].time + 100ms, Pitch(30)}, counter);
      const Progress progress = stream.progress(0);
      CHECK(progress.notes == (i == 0 ? 0 : i + 1));
      if (i == 0) continue;
      CHECK(progress.transpose == 2);
      CHECK(progress.start == 1s);
      CHECK(progress.overdue > notes[i + 1].time);
      CHECK(stream.progress(0, progress.overdue + 10s).notes == 0);
    }
    stream.push(notes.back(), counter);
    CHECK(counter.count == 1);
    CHECK(stream.progress(0).notes <= 3);
  }
}

TEST_CASE("a cancelled playing does not fire, and the next one does") {
  for (const Pattern& pattern : {theme(), typed(arpeggio)}) {
    const auto notes = together(exactly(pattern), exactly(pattern, 10s));
    for (std::size_t after = 0; after + 1 < pattern.notes.size(); ++after) {
      Stream stream(PatternSet::compile({pattern}));
      Collector collector;
      for (std::size_t i = 0; i < notes.size(); ++i) {
        stream.push(notes[i], collector);
        if (i == after) stream.cancel(0);
      }
      stream.finish(collector);
      REQUIRE(collector.found.size() == 1);
      CHECK(collector.found[0].at == notes.back().time);
    }
  }
}

TEST_CASE("with `all`, every closing note is listed once") {
  const auto notes = together(exactly(theme()), exactly(theme(), 1s, 12));
  const auto found = scan({theme()}, notes, {.all = true});
  REQUIRE(found.size() == 2);
  CHECK(found[0].last == 26);
  CHECK(found[1].last == 27);
}

}  // namespace notecue::test::follow_stream_test
