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

// Whether the guess is worth tracking. It walks back along the links, always by the cheapest, at prices a little under
// the tracker's; it gives up when it has spent `allowance` or is spending too fast, and is convinced by the phrase's
// start or a dozen good steps. Cost: about a hundredth of a call to the tracker. Real-time safe.
bool extends(const Window& window, const SeedLinks& links, const follow::Phrase& phrase, SeedGuess guess,
             float allowance, float burst) noexcept;

}  // namespace notecue
