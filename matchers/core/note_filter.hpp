#pragma once
#include "matchers/core/note.hpp"

namespace notecue {

// Which of a source's notes are heard at all.
struct NoteFilter {
  static constexpr int drum_channel = 10;

  ChannelSet channels = static_cast<ChannelSet>(~channel_bit(drum_channel));
  Pitch lowest{0};
  Pitch highest{Pitch::count - 1};
  int min_velocity = 1;
  // The same key again within this time is the same onset: layered keyboards send each key once for each layer.
  Time doubling = std::chrono::milliseconds(25);

  [[nodiscard]] constexpr bool admits(const Note& note) const noexcept {
    return (channels & channel_bit(note.channel)) != 0 && note.pitch >= lowest && note.pitch <= highest &&
           (note.is_release() || note.velocity >= min_velocity);
  }
  bool operator==(const NoteFilter&) const = default;
};

}  // namespace notecue
