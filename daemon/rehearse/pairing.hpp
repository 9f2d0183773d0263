#pragma once
#include <span>
#include <vector>

#include "matchers/core/pattern.hpp"

// Which played note stands for which written one.
namespace notecue {

// A note or chord of a pattern, in the key of one playing, and what was played for it.
struct Place {
  double onset = 0;  // seconds, as written
  bool after_pause = false;
  std::vector<int> written;
  std::vector<Note> played{};  // in order of time

  [[nodiscard]] std::size_t right_notes() const;
};

std::vector<Place> places_of(const Pattern& pattern, int transpose, bool inverted);

// Gives the onsets to the places so that the most are right; a wrong note takes a place that would stay empty.
// Returns how many are right. Cost: places times onsets.
std::size_t pair_notes(std::span<Place> places, std::span<const Note> onsets);

}  // namespace notecue
