#pragma once
#include <cstdint>
#include <optional>

#include "matchers/core/note.hpp"

namespace notecue {

// A MIDI channel message, and when it came.
struct MidiMessage {
  static constexpr std::uint8_t note_off = 0x80;
  static constexpr std::uint8_t note_on = 0x90;

  Time time{};
  std::uint8_t status = 0;
  std::uint8_t first = 0;
  std::uint8_t second = 0;

  static constexpr MidiMessage of(const Note& note) noexcept {
    return {note.time, static_cast<std::uint8_t>(note_on | (note.channel - 1)),
            static_cast<std::uint8_t>(note.pitch.number()), note.velocity};
  }
  // The key struck or let go, if that is what it says.
  [[nodiscard]] constexpr std::optional<Note> note() const noexcept {
    const int kind = status & 0xF0;
    if (kind != note_on && kind != note_off) return std::nullopt;
    return Note{time, Pitch(first), kind == note_on ? second : std::uint8_t{0},
                static_cast<std::uint8_t>((status & 0x0F) + 1)};
  }
  bool operator==(const MidiMessage&) const = default;
};

class MessageSink {
 public:
  virtual void on_message(const MidiMessage& message) noexcept = 0;

 protected:
  ~MessageSink() = default;
};

}  // namespace notecue
