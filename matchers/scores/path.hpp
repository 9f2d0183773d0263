#pragma once
#include <cstdint>

#include "matchers/scores/score.hpp"

namespace notecue::scores {

// What a path makes of the latest note.
enum class Step : std::uint8_t {
  other_music,
  lost,     // in the score that was followed last, but nobody knows where
  located,  // there has been no note yet: the path waits before its chord
  right,
  ornament,
  wrong,  // in place of a written note
  extra,
};

// Each note's paths begin with these two, which have no place. The likeliest of the rest comes next.
inline constexpr std::uint16_t other_music = 0, lost = 1, first_placed = 2;

inline constexpr std::uint32_t no_turn = UINT32_MAX;

// One account of all that has been played, as far as the next note needs it.
struct Path {
  float weight = 0;              // its share of the belief, with that of the paths merged into it
  std::uint32_t chord = 0;       // the furthest that it has reached
  std::uint64_t pending = 0;     // the keys not yet played; bit 0 is the chord's last, and the bits above run backwards
  Time onset{};                  // of the chord
  Time landed{};                 // when it came in or last jumped
  Time lap{};                    // the same, or when a repeat last took it back on the page
  float pace = 1;                // played seconds for each written one
  float usual_pace = 1;          // the same over a longer time: what "a tempo" goes back to
  float doubt = 0;               // the variance of the pace's logarithm
  float fit = 0;                 // its weight without those merged into it, and before they were scaled to a sum of 1
  float evidence = 0;            // that this is the score's music, less what that takes to prove; in nats
  float strays = 0, gaps = 0;    // the recent shares of notes that were not written, and of chords with notes left out
  std::uint32_t key = 0;         // of a right note, in Chart::keys
  std::uint32_t turn = no_turn;  // that this step took
  std::uint16_t parent = 0;      // among the paths of the note before
  std::uint8_t piece = 0;
  std::uint8_t age = 0;        // in chords since it landed, as far as it can count
  std::uint8_t ornaments = 0;  // played since the chord began
  std::uint8_t faults = 0;     // recent notes that were wrong, extra or left out, less those made up for
  Hands hands = Hands::both;
  Step step = Step::other_music;
  bool has_jumped = false;  // at this step

  [[nodiscard]] bool is_placed() const noexcept { return step > Step::lost; }
};

}  // namespace notecue::scores
