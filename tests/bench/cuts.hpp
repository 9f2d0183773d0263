#pragma once
#include "tests/bench/recitals.hpp"

// Performances from which whole bars are cut without a pause, and the cues that then fire.
namespace notecue::bench {

struct CutTally {
  struct Count {
    int cuts = 0, false_cues = 0;  // the second counts the cuts that fire a cue of a bar that they skip
  };

  Count alike;  // the first note after the cut is a key of the chord that was due, so nothing shows it yet
  Count plain;

  // Cuts so many bars at every fifth bar line, one cut at a time.
  void add(const Recital& recital, const RecitalTake& take, std::uint32_t bars);
};

}  // namespace notecue::bench
