#pragma once
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/formats/aside.hpp"
#include "config/warn.hpp"
#include "matchers/core/note.hpp"

// Standard MIDI Files of formats 0, 1 and 2, bare or in a RIFF wrapper, timed in beats or SMPTE frames.
// Like a player, it gets past damage where it can. Memory is in proportion to the bytes given, whatever they claim.
namespace notecue {

struct TrackNote {
  Note note;
  std::uint32_t track = 0;  // an index into MidiFile::track_names
};

struct MidiFile {
  std::vector<std::string> track_names;  // one for each track, in no known encoding; empty if it has none
  // Strikes and releases, by time. At one time: releases, strikes, then the releases of those same strikes, each by
  // pitch and then channel. The tracks of a format 2 file follow one another. A take keeps the order that it was heard
  // in.
  std::vector<TrackNote> notes;
  std::vector<Aside> asides;        // by time
  std::optional<Time> take_origin;  // if it is a take: its start on the source's clock, already added to every time
};

bool looks_like_midi(std::string_view bytes);

// Throws InputError if nothing can be recovered, and warns once if something may have been lost.
MidiFile parse_midi_file(std::string_view bytes, const std::string& file_name, const Warn& warn = {});

}  // namespace notecue
