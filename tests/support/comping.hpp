#pragma once
#include <array>
#include <span>
#include <string_view>

#include "tests/support/player.hpp"

// A simulated band player who comps from chord symbols. Keys land within 15 ms of their time, the tempo wanders by 3% a
// chord, and one chord in a hundred has a brushed key.
namespace notecue::test {

enum class Comping : std::uint8_t {
  held,
  restruck,
  inversions,
  tied,
  arpeggios,
  inverted_arpeggios,
  alberti,
  stride,
  strum,
  melody,
  melody_over_arpeggios,
  pedal,
  anticipated,
  walking,
  coloured,
  legato,
  rolled,
  close_melody,
  passing_notes,
};
inline constexpr auto comping_names = std::to_array<std::string_view>(
    {"Held chords", "Restruck eighths", "Inversions and open voicings", "Common notes tied over", "Arpeggios",
     "Arpeggios in inversion", "Alberti bass", "Oom-pah and stride", "Guitar strum", "Chords under a melody",
     "Arpeggios under a melody", "Stabs under the pedal", "Anticipated changes", "Walking bass",
     "Added sevenths and ninths", "Overlapping keys", "Rolled chords", "A close melody off the chord",
     "Passing notes inside the chord"});

struct Comped {
  std::vector<Note> notes;    // with their releases, in order of time
  std::vector<Time> changes;  // when each chord begins, and then when the last ends
};

// Each chord lasts `beats`, which is 2 or 4. `key` is the tonic of the major scale that passing notes come from.
Comped comp(std::span<const ChordSymbol> chords, Comping style, int key, int beats, double beats_a_minute,
            Random& random);

// A pattern without rhythm.
Pattern progression(std::vector<ChordSymbol> chords, std::string name = "changes");
ChordSymbol major(int root);
ChordSymbol minor(int root);
// A major or minor triad of C major.
ChordSymbol diatonic_chord(Random& random);

// One playing of a common progression, in any key and tempo, between other chords or silences.
struct CompingTrial {
  Pattern pattern;
  Comped played;
  int transpose = 0;
  Time closing{};  // when the last chord of the playing begins
  Time over{};

  // A chord's first key may come a little before its beat.
  [[nodiscard]] bool is_in_time(Time at) const {
    constexpr Time early = std::chrono::milliseconds(30);
    return at > closing - early && at < over + early;
  }
};
// If `is_wrong`, one chord is another: two times in three, one that differs from it in a single note.
CompingTrial comping_trial(Comping style, bool is_wrong, Random& random);

}  // namespace notecue::test
