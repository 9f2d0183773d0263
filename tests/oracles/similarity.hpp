#pragma once
#include <set>

#include "matchers/identify/published/aligner.hpp"

// The thesis's measures, straight from their definitions.
namespace notecue::test {

using identify::published::Symbols;

int edit_distance_by_table(Symbols a, Symbols b);
// Tries every length of gap at every cell.
int alignment_by_table(Symbols a, Symbols b, const identify::published::Scoring& scoring,
                       identify::published::Extent extent);
// The best pair of stretches of one length.
int best_segment_pair(Symbols a, Symbols b, const identify::published::Scoring& scoring);
// Of 4 to 8 symbols.
std::set<identify::published::Word> absent_words_by_trial(Symbols melody);

}  // namespace notecue::test
