#pragma once
#include "matchers/scores/beat_clock.hpp"
#include "tests/bench/recitals.hpp"

// How near a clock keeps to the recitals' pianists. The other clock repeats the last beat's length, and starts afresh
// from each true beat. Both are judged on every beat with a note, but for the first two and the two after a jump.
namespace notecue::bench {

// Seconds from each beat that was played to the clock's; and in logarithms, the changes of length from tick to tick.
struct ClockErrors {
  std::vector<double> beats, changes;
};

struct ClockTally {
  // `positions` are what a follower of this one score told.
  void add(const Recital& recital, const scores::SetList& set, const RecitalTake& take,
           std::span<const scores::Position> positions);

  ClockErrors ours, repeating;
  double unsent = 0;  // beats, which count as infinitely far off
  double waits = 0, stops = 0, takes = 0;
};

double percentile_of(std::vector<double> values, double share);

}  // namespace notecue::bench
