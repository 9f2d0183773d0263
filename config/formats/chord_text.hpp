#pragma once
#include <string>
#include <string_view>

#include "config/formats/note_text.hpp"

// Progressions as people type them: "C G Am F", "| C:4 | G/B:4 | Am7:2 D7:2 | % |". docs/reference/patterns.md gives
// the rules.
namespace notecue {

// A pattern with no name and the default options; `tempo` is in beats a minute. Throws InputError.
Pattern parse_chord_text(std::string_view text, double tempo = default_tempo, const Locate& locate = {},
                         const Warn& warn = {});
// Whether parse_chord_text() takes it.
bool is_chord_text(std::string_view text);

// At most `most_chords` of a progression, as written but without durations.
std::string chords_of(const Pattern& pattern, std::size_t most_chords = max_progression_chords);

}  // namespace notecue
