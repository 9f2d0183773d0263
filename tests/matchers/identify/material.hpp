#pragma once
#include <span>
#include <string>
#include <vector>

#include "matchers/identify/library_builder.hpp"
#include "tests/support/player.hpp"

// Generated pieces for the tests of identification.
namespace notecue::test {

inline std::vector<Note> as_written(const Pattern& tune) {
  std::vector<Note> notes;
  notes.reserve(tune.notes.size());
  for (const PatternNote& note : tune.notes) notes.push_back({note.onset, note.pitch});
  return notes;
}

inline Pattern passage_of(const Pattern& tune, std::size_t first, std::size_t count) {
  Pattern passage;
  for (const PatternNote& note : std::span(tune.notes).subspan(first, count)) {
    passage.notes.push_back({note.onset - tune.notes[first].onset, note.pitch});
  }
  return passage;
}

// Tunes named "0", "1"... and their library.
struct Songbook {
  Songbook(Random& random, std::size_t count, std::size_t length) {
    identify::LibraryBuilder builder;
    while (tunes.size() < count) {
      tunes.push_back(generated_tune(random, length, std::to_string(tunes.size())));
      builder.add({tunes.back().name}, as_written(tunes.back()));
    }
    library = std::move(builder).finish();
  }
  std::vector<Pattern> tunes;
  identify::Library library;
};

}  // namespace notecue::test
