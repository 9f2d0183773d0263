#pragma once
#include <array>
#include <cstdint>
#include <vector>

#include "matchers/core/pitch_set.hpp"
#include "matchers/scores/score.hpp"

// A score compiled for following: its chords in order, the turns that a player may take instead of the written way,
// and for each pitch the chords that hold it. Linear in the score's size, at about 100 bytes a chord.
namespace notecue::scores {

// Of a larger chord, the middle is left to chance.
inline constexpr int most_chord_keys = 32;

// The keys that are struck at one position.
struct Chord {
  PitchSet pitches;
  PitchSet ornaments;  // what may be played freely from here to the next chord
  PitchSet held;       // from earlier chords; a player may overlook a tie
  double position = 0;
  double seconds = 0;           // from the start, at the written tempo
  std::uint32_t first_key = 0;  // in Chart::keys
  std::uint32_t left = 0;       // its keys of the left hand; bit 0 is the last key
  std::uint32_t implied = 0;    // likewise, those that may well be left out
  std::uint32_t bar = 0;
  std::uint32_t written = 0;    // the first chord at the same place on the page
  std::uint32_t next_turn = 0;  // the first that leaves after it
  std::uint8_t size = 0;
  std::uint8_t ornament_count = 0;
  std::uint8_t graces = 0;     // before the next chord
  std::uint8_t opens_bar = 0;  // a bit for each value of Hands: it is the first in its bar that they play
  bool is_rolled = false, is_trilled = false;
  bool follows_fermata = false;

  [[nodiscard]] bool opens_bar_for(Hands hands) const noexcept {
    return (opens_bar >> static_cast<unsigned>(hands) & 1U) != 0;
  }
  // Bit 0 is the last key.
  [[nodiscard]] std::uint32_t keys_of(Hands hands) const noexcept {
    const auto all = static_cast<std::uint32_t>((1ULL << size) - 1);
    return hands == Hands::both ? all : hands == Hands::left ? left : all & ~left;
  }
};

// At a bar line, a way on that belongs to another pass: past a repeat, or round it once more.
struct Turn {
  std::uint32_t from_bar = 0, to_bar = 0;      // it plays the second in place of the first
  std::uint32_t from_chord = 0, to_chord = 0;  // the first in or after each
  double shift = 0;                            // in written seconds
};

struct Chart {
  // Throws std::invalid_argument.
  explicit Chart(const Score& score);

  [[nodiscard]] std::uint32_t chord_from(double position) const noexcept;  // the first at or after it, or the count
  // The next after `chord` that these hands play, or null.
  [[nodiscard]] const Chord* chord_after(std::uint32_t chord, Hands hands) const noexcept;
  [[nodiscard]] double seconds_at(const Score& score, double position) const noexcept;
  [[nodiscard]] std::size_t bytes() const noexcept;

  std::vector<Chord> chords;
  std::vector<std::uint8_t> keys;        // their pitches, chord by chord and rising
  std::vector<std::uint32_t> key_notes;  // for each, its note in the score
  std::vector<Turn> turns;               // by `from_bar`
  std::vector<double> bar_seconds;
  std::vector<std::uint32_t> bar_laps;  // how often the written way has gone back on the page before each bar
  std::vector<std::uint32_t> forks;  // rising: the bars that a player may not come to, for a turn or by ending before
  std::array<std::vector<std::uint32_t>, Pitch::count> chords_with;
  bool has_two_hands = false;
  std::uint64_t fingerprint = 0;
};

}  // namespace notecue::scores
