#pragma once
#include <cstdint>
#include <vector>

#include "config/formats/sequence.hpp"

namespace notecue {

inline constexpr std::uint32_t no_note = UINT32_MAX;

// A channel message or DrumSetup of a MIDI file.
struct FileMessage {
  std::uint64_t tick;
  std::uint32_t note;  // its index in Sequence::notes, or no_note
  std::uint8_t status, first, second;
};

// Gives each note its Sound, as DrumChannels would hear the file played. `messages` are track after track.
void mark_drums(std::vector<FileMessage> messages, Sequence& file);

// The indices, in order, of the drums on channel 10 that the whole of a MIDI file shows to be MPE notes, or of the
// notes there that it shows to be a band's drums. A live input cannot know that when they come. So it counts for a
// pattern, and not for a recording that is played.
std::vector<std::size_t> misheard_on_ten(const Recording& recording);

}  // namespace notecue
