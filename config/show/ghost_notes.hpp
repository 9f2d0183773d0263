#pragma once
#include <vector>

#include "config/show/drum_patterns.hpp"

// The short, soft notes that a guitar's tracker sends and nobody played.
namespace notecue {

// A false start, a fret on the way and a fingering between two others are over sooner than this. The notes of a fast
// run last longer.
inline constexpr Time longest_glitch = std::chrono::milliseconds(50);

// A note is a ghost if it is over within this. `level` is the velocity of those around it.
constexpr Time longest_ghost(float velocity, float level) noexcept {
  // A string that a finger leaves may sound on softly for a while.
  if (velocity < level / 2) return std::chrono::milliseconds(90);
  return velocity < 0.75F * level ? longest_glitch : Time::zero();
}

// Of the indices of a recording's strikes, those that are no ghosts. That is all of them, unless it is a MIDI file that
// only guitars are to play, or a guitar's take.
std::vector<std::size_t> without_ghosts(const Audience& audience, const Recording& recording,
                                        std::vector<std::size_t> strikes);

}  // namespace notecue
