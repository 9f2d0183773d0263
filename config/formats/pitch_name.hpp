#pragma once
#include <optional>
#include <string>
#include <string_view>

#include "matchers/core/note.hpp"

namespace notecue {

// What to tell someone whose pitch was not understood.
inline constexpr const char* pitch_cure =
    "Write a name with its octave, such as C4, F#3 or Bb5 (C-1 to G9), or a MIDI number from 0 to 127";

// "C4" (60), "f#3", "Bb-1", "E♭4" or "60".
std::optional<Pitch> parse_pitch(std::string_view text);
std::string pitch_name(Pitch pitch);

}  // namespace notecue
