#pragma once
#include <optional>
#include <string>
#include <string_view>

#include "matchers/core/chord_symbol.hpp"

// One chord symbol, as lead sheets write it: "F#m7b5", "B♭Δ7", "C6/9", "G7(♭9)/B". docs/reference/patterns.md lists the
// signs.
namespace notecue {

std::optional<ChordSymbol> parse_chord(std::string_view text);
// What to tell someone whose `text` was not understood as a chord.
std::string chord_cure(std::string_view text);

// Of a triad, sixth, seventh or bare fifth; of anything else, the nearest. Its root is spelt with a flat or a sharp.
std::string chord_name(const ChordSymbol& chord, bool with_flats);
// The chord as written, so many semitones higher.
std::string transposed_name(const ChordSymbol& chord, int semitones, bool with_flats);
// Whether the key that has most of these notes, from C, is written with flats.
bool is_flat_key(PitchClasses notes);

}  // namespace notecue
