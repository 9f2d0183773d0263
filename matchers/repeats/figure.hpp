#pragma once
#include <span>
#include <vector>

#include "matchers/repeats/lines.hpp"

namespace notecue::repeats {

// Single notes as a musician would write them down: in plain note values at a tempo.
struct Figure {
  static constexpr int ticks_a_beat = 24;

  // At least two tones, each later than the one before.
  Figure(std::span<const Tone> played, bool has_rhythm);

  // With no name and the default options.
  [[nodiscard]] Pattern pattern() const;

  std::vector<Pitch> pitches;
  std::vector<int> ticks;  // from each note to the next; none without rhythm
  int tempo = 120;         // beats a minute
};

}  // namespace notecue::repeats
