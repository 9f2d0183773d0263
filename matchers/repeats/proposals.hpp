#pragma once
#include <vector>

#include "matchers/repeats/themes.hpp"

namespace notecue::repeats {

// What a figure is heard against.
struct Texture {
  const Line& all;
  Line top;
};

// A stretch of one line that comes again.
struct Proposal {
  Line tones;
  double weight = 0;  // what one playing of it is worth
};

// What so many playings after the first multiply a weight by. Accompaniments repeat most, so it grows slowly.
double worth_of_repeats(double repeats);

// At most `most` stretches whose moves come again with like intervals and rhythm, the most promising first.
std::vector<Proposal> propose(const std::vector<Line>& lines, const Texture& texture, const ThemeSearch& search,
                              std::size_t most);

}  // namespace notecue::repeats
