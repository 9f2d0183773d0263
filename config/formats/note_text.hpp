#pragma once
#include <functional>
#include <string>
#include <string_view>

#include "config/formats/pitch_name.hpp"
#include "config/warn.hpp"
#include "matchers/core/pattern.hpp"

// Phrases as people type them: "G4:1/2 (Bb4 B4):1/2 r:? [C4 E4 G4]:2". docs/reference/patterns.md gives the rules.
namespace notecue {

inline constexpr double default_tempo = 120;

// Gives the place of `token`, which is a part of the text being read.
using Locate = std::function<std::string(std::string_view token)>;

// A pattern with no name and the default options; `tempo` is in beats a minute. Throws InputError.
Pattern parse_note_text(std::string_view text, double tempo = default_tempo, const Locate& locate = {},
                        const Warn& warn = {}, int middle_c = usual_middle_c);

// The pitches, chords, choices and free pauses of at most `most_steps` notes or chords, without durations.
std::string outline_of(const Pattern& pattern, std::size_t most_steps = max_pattern_notes,
                       int middle_c = usual_middle_c);
// Its last note or chord, likewise.
std::string closing_step_of(const Pattern& pattern, int middle_c = usual_middle_c);

}  // namespace notecue
