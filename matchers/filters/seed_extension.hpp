#pragma once
#include "matchers/filters/seed_links.hpp"
#include "matchers/trackers/follow/phrase.hpp"

namespace notecue {

// A guess that the newest note is a step of a phrase.
struct SeedGuess {
  int step = 0;
  int transpose = 0;
  float log_stretch = 0;  // of played time over written time
};

// How many good steps lie behind the guess, or less than 0 if it is not worth tracking. It walks back along the links,
// always by the cheapest. It gives up when it has spent `allowance`, or `burst` more than its share so far, and stops
// at the phrase's start or when it is convinced. Cost: a small fraction of a call to the tracker. Real-time safe.
float extend(const Window& window, const SeedLinks& links, const follow::Phrase& phrase, SeedGuess guess,
             float allowance, float burst) noexcept;

}  // namespace notecue
