#pragma once
#include <string>
#include <string_view>

#include "config/formats/sequence.hpp"

// Standard MIDI Files of formats 0, 1 and 2, bare or in a RIFF wrapper, timed in beats or SMPTE frames. The tracks of
// format 2 follow one another. Like a player, it gets past damage where it can. Memory is in proportion to the bytes
// given, whatever they claim.
namespace notecue {

bool looks_like_midi(std::string_view bytes);

// Both throw InputError if nothing can be recovered, and warn once if something may have been lost.
Recording parse_midi_file(std::string_view bytes, const std::string& file_name, const Warn& warn = {});
Sequence read_midi_ticks(std::string_view bytes, const std::string& file_name, const Warn& warn = {});

}  // namespace notecue
