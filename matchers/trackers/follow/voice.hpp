#pragma once
#include <cstdint>

#include "matchers/core/window.hpp"
#include "matchers/trackers/follow/phrase.hpp"

// Whether two notes of the stream sound like neighbours in one voice. Notes far from the line belong to other voices
// and cost next to nothing, so polyphony needs no voice separation; notes close to it mean that the voice went
// elsewhere. Cost: linear in the notes between the two.
namespace notecue::follow {

// Neighbouring keys struck faster than this are an ornament.
inline constexpr Time ornament_gap = std::chrono::milliseconds(170);

// Two stream notes that a path reads as steps `from_step` and `to_step` of a phrase.
struct Link {
  std::int64_t from = 0;
  std::int64_t to = 0;
  int from_step = 0;
  int to_step = 0;
  int transpose = 0;
};

// What it costs to hear the link as one voice, and the steps that it passes over as missed or wrong.
float link_cost(const Window& window, const Phrase& phrase, const Link& link) noexcept;

// What it costs to hear a note as the tune when others struck with it lie just above.
float burial_cost(const Window& window, const Phrase& phrase, std::int64_t index, int transpose) noexcept;

}  // namespace notecue::follow
