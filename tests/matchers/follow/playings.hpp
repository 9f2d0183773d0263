#pragma once
#include <catch2/catch.hpp>

#include "tests/support/matching.hpp"
#include "tests/support/player.hpp"

// Phrases and playings, written as MIDI numbers; 60 is middle C.
namespace notecue::test::playings {
using namespace std::chrono_literals;
using Pitches = std::vector<int>;
using Chords = std::vector<Pitches>;

inline std::vector<Note> even(const Pitches& pitches, Time gap = 300ms, Time start = 1s) {
  std::vector<Note> notes;
  for (const int pitch : pitches) notes.push_back({start + gap * std::ssize(notes), Pitch(pitch)});
  return notes;
}

inline std::vector<Note> struck(const Chords& chords, Time roll, Time gap = 600ms) {
  std::vector<Note> notes;
  for (int i = 0; i < std::ssize(chords); ++i) notes = together(notes, even(chords[i], roll, 1s + gap * i));
  return notes;
}

inline Pattern pattern_of(const std::vector<Note>& notes, bool has_rhythm = true) {
  Pattern pattern;
  pattern.has_rhythm = has_rhythm;
  for (const Note& note : notes) pattern.notes.push_back({note.time - notes.front().time, note.pitch});
  return pattern;
}

inline Pattern typed(const Pitches& pitches) { return pattern_of(even(pitches, 500ms), false); }

inline std::vector<Note> exactly(const Pattern& pattern, Time start = 1s, int transpose = 0, double tempo = 1) {
  Random random;
  return play(pattern, {.start = start, .transpose = transpose, .tempo = tempo, .unevenness = 0}, random);
}

inline std::vector<Note> delayed_from(std::vector<Note> notes, std::size_t first, Time by) {
  for (Note& note : std::span(notes).subspan(first)) note.time += by;
  return notes;
}

inline std::size_t fires(const Pattern& pattern, const std::vector<Note>& notes) {
  return scan({pattern}, notes).size();
}

inline void check_fires_on_last(const Pattern& pattern, const std::vector<Note>& notes) {
  const auto found = scan({pattern}, notes);
  REQUIRE(found.size() == 1);
  CHECK(found[0].at == notes.back().time);
}

inline const Pitches arpeggio{60, 64, 67, 72};

// The subject of Bach's "little" fugue in G minor, to its third bar.
inline Pattern theme() {
  const Pitches pitches{67, 74, 70, 69, 67, 70, 69, 67, 66, 69, 62, 67, 62, 69};
  const std::vector<int> quavers{0, 2, 4, 7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 18};
  Pattern pattern;
  for (std::size_t i = 0; i < pitches.size(); ++i) pattern.notes.push_back({quavers[i] * 300ms, Pitch(pitches[i])});
  return pattern;
}

}  // namespace notecue::test::playings
