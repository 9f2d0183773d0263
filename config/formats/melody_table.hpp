#pragma once
#include <string>
#include <string_view>

#include "config/formats/recording.hpp"

// A melody a row, in columns `id`, `pitches` and optionally `onsets` (480 ticks a beat, 120 beats a minute) and
// `group`. Also as spreadsheets save it: quoted, with commas or semicolons for tabs, under a title.
namespace notecue {

bool looks_like_melody_table(std::string_view text);

// Hands over the rows one by one. Throws InputError.
void parse_melody_table(std::string_view text, const std::string& file_name, const RecordingSink& sink);

}  // namespace notecue
