#pragma once
#include <optional>
#include <span>

#include "config/show/show.hpp"

// What `hold` makes of a pattern.
namespace notecue {

// Its last note, or the notes of its last chord.
std::span<const PatternNote> closing_notes_of(const Pattern& pattern);
// It is one note or one chord.
bool is_one_step(const Pattern& pattern);
// Fits a pattern as it was read to having a hold. `transpose` is what the pattern itself says, if anything.
void prepare_for_hold(Pattern& pattern, std::optional<Transpose> transpose);

// Roughly the share of the notes of pedalled piano music that sound for so long.
double share_held_for(Time hold);
// Roughly how often unrelated piano music fires the pattern; nothing if its model cannot tell.
std::optional<double> chance_an_hour(const Pattern& pattern, Time hold);

}  // namespace notecue
