#pragma once
#include <cstdint>
#include <span>
#include <vector>

#include "matchers/identify/published/scoring.hpp"

namespace notecue::identify::published {

enum class Extent : std::uint8_t {
  global,  // both from end to end: Needleman-Wunsch
  local,   // the best stretch of each: Smith-Waterman
};

// The scores of the best alignments of `query` with each of `melodies`, with Gotoh's affine gaps. They are exact at any
// length. Each vector lane takes a melody, so `melodies` must be in order of length, the shortest first.
std::vector<int> alignment_scores(Symbols query, std::span<const Symbols> melodies, const Scoring& scoring,
                                  Extent extent);

}  // namespace notecue::identify::published
