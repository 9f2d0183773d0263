#pragma once
#include <optional>
#include <string>
#include <string_view>

#include "matchers/core/note.hpp"

namespace notecue {

// The octave number in the name of MIDI key 60. Much software calls it C3, and some C5.
inline constexpr int usual_middle_c = 4;

// "C4" (60), "f#3", "BB-1", "E♭4", "F4#" or "60".
std::optional<Pitch> parse_pitch(std::string_view text, int middle_c = usual_middle_c);
std::string pitch_name(Pitch pitch, int middle_c = usual_middle_c);

// What to tell someone whose `text` was not understood as a pitch, with the likely cause.
std::string pitch_cure(std::string_view text, int middle_c = usual_middle_c);

}  // namespace notecue
