#pragma once
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "matchers/core/note.hpp"

// Music as a few lines of single notes, which is how both pieces and queries are searched.
namespace notecue::identify {

// The time from a note to the next of its line, in a byte: 16 steps to a doubling, so that a change of tempo adds a
// constant.
using Gap = std::uint8_t;
inline constexpr int gap_doubling = 16;
inline constexpr Gap chord_gap = 0;      // the next note belongs to the same chord
inline constexpr Gap unknown_gap = 255;  // after a line's last note, and in music without rhythm

constexpr bool is_timed(Gap gap) noexcept { return gap != chord_gap && gap != unknown_gap; }
Gap gap_of(Time time) noexcept;
Time time_of(Gap gap) noexcept;  // 0 unless it is timed

// A note from strike to release.
struct Tone {
  Time onset{};
  Time end{};  // the onset, if no release is known
  std::uint8_t pitch = 0;
  std::uint8_t channel = 1;
};

// `notes` are in order of time. Drums are left out, unless there is nothing else.
std::vector<Tone> tones_of(std::span<const Note> notes);

enum class Part : std::uint8_t {
  melody,   // every note of music for one voice, or else the top line
  texture,  // every note, each chord from the bottom up
  upper,    // of one voice that leaps between two registers, the higher
  bass,     // the bottom line
  channel,  // the top line of one channel
};

struct Line {
  Part part = Part::melody;
  std::vector<std::uint8_t> pitches;
  std::vector<Gap> gaps;
  std::vector<Time> onsets;
  [[nodiscard]] std::size_t size() const noexcept { return pitches.size(); }
};

// The melody comes first. There is no line without notes.
std::vector<Line> lines_of(std::span<const Tone> tones, bool has_rhythm);

}  // namespace notecue::identify
