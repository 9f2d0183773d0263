#pragma once
#include <vector>

#include "matchers/identify/published/melodies.hpp"

namespace notecue::identify::published {

inline constexpr unsigned shortest_absent_word = 4;
inline constexpr unsigned longest_absent_word = 8;

// The minimal absent words of those lengths, each once: words that do not occur, though they do without their first
// symbol and without their last.
std::vector<Word> absent_words(Symbols melody);

}  // namespace notecue::identify::published
