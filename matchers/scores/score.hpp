#pragma once
#include <cstdint>
#include <vector>

#include "matchers/core/note.hpp"

// A score as plain data, unfolded: its bars stand in the order of playing, with every repeat and jump taken. A
// *position* counts quarter notes along that order, and a *place* says where that is on the page.
namespace notecue::scores {

// All with the repeats taken.
inline constexpr std::size_t most_bars = 20'000, most_notes = 200'000;
// Positions that are closer than this are the same.
inline constexpr double same_position = 0.005;

// Who plays. A note belongs to one hand; in music for one staff that is the right.
enum class Hands : std::uint8_t { both, right, left };

// One playing of a written bar. Bars with the same `measure` and `offset` are one on the page, and from that the
// follower works out which repeats can be left out or taken again.
struct Bar {
  double start = 0, length = 4;
  std::uint32_t measure = 1;  // in the file's order, from 1
  double offset = 0;          // quarter notes into that measure: not 0 after a segno inside it, or in a long rest
  std::int32_t number = 1;    // as printed
  double first_beat = 1;      // the beat that it starts on: not 1 in an upbeat, or in the rest of a split bar
  double beat = 1;            // its length in quarter notes, by the time signature's lower number
  int pass = 1;               // how often the unfolded score has been here, this time included
  double tempo = 120;         // quarter notes a minute. Only a first guess: the player's own takes over
};

enum class Ornament : std::uint8_t {
  none,
  grace,    // no note of its own: it may be played around the chord at its position
  implied,  // the file does not print it, but spells out an ornament with it: it may well be left out
  turn,     // or a mordent: a few neighbours may be played with it
  trill,    // it and its neighbours may be played for as long as it lasts
  tremolo,  // it may be struck again for as long as it lasts
  rolled,   // its chord is spread
};

struct ScoreNote {
  double start = 0, length = 1;
  Pitch pitch;
  Hands hand = Hands::right;
  Ornament ornament = Ornament::none;

  [[nodiscard]] bool is_principal() const noexcept {
    return ornament != Ornament::grace && ornament != Ornament::implied;
  }
};

struct Score {
  std::vector<Bar> bars;           // each starts where the one before ends
  std::vector<ScoreNote> notes;    // by their starts
  std::vector<double> fermatas{};  // where each ends, rising
};

struct Place {
  std::int32_t bar = 1;  // as printed
  double beat = 1;       // from 1, in the time signature's lower number
  int pass = 1;
  std::uint32_t measure = 1;  // in the file's order, from 1
  double offset = 0;          // quarter notes into that measure
};

// The index of the bar that holds `position`, or else of the nearest. Real-time safe, as are the next.
[[nodiscard]] std::size_t bar_at(const Score& score, double position) noexcept;
[[nodiscard]] Place place_at(const Score& score, double position) noexcept;
// Whoever is asked to begin at the first full bar begins with its upbeat. Any other position stays as it is.
[[nodiscard]] double with_upbeat(const Score& score, double position) noexcept;

}  // namespace notecue::scores
