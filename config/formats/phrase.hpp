#pragma once
#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "config/formats/recording.hpp"
#include "matchers/core/pattern.hpp"

// From notes as they were played or exported to the notes of a pattern.
namespace notecue {

// Notes this soon after a chord's first note belong to it.
inline constexpr Time chord_window = std::chrono::milliseconds(35);

// Which of a MIDI file's notes make the pattern.
struct Selection {
  std::variant<std::monostate, std::uint32_t, std::string> track;  // all; by number, from 1; or by name
  std::optional<ChannelSet> channels;                              // none: all but the drums
};

// A pattern with no name, in which notes struck within `together` share an onset. Its options are the defaults, with
// `across_channels` if its notes lie on several. Throws InputError at `place` if nothing is selected.
Pattern phrase_of(const Recording& recording, const Selection& selection, const std::string& place,
                  Time together = chord_window);

// Keeps only the order of the notes, the chords and the free pauses.
void drop_rhythm(Pattern& pattern);

// "1, 2, 10"
std::string channels_text(ChannelSet channels);

}  // namespace notecue
