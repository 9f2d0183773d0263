#pragma once
#include <cstdint>
#include <vector>

#include "config/formats/recording.hpp"

// Music timed in ticks: what the readers of MIDI files and scores have in common.
namespace notecue {

inline constexpr std::uint32_t default_quarter = 500'000;  // microseconds
// Years of music. Times a tempo of 24 bits, it still leaves room in 63.
inline constexpr std::uint64_t last_sequence_tick = 1ULL << 36U;

struct TrackNote {
  Note note;
  std::uint32_t track = 0;  // an index into Recording::track_names
  Spot spot{};
};

// From `tick` on, a tick lasts tempo / Sequence::divisor microseconds.
struct TempoChange {
  std::uint64_t tick;
  std::uint32_t tempo;
};

struct MeterChange {
  std::uint64_t tick;
  std::uint32_t beats, unit;  // 6 and 8
};

struct Sequence {
  Recording head;                // all but the notes; the times of its asides are ticks
  std::vector<TrackNote> notes;  // their times are ticks; a key's release follows its strike
  std::vector<TempoChange> tempos{{0, default_quarter}};
  std::vector<MeterChange> meters;
  std::uint32_t divisor = 1;  // ticks in a quarter note, if it has bars
  bool has_bars = true;
};

// Gives each note its bar and beat by the meters. The first `upbeat` ticks are the end of a bar 0.
void count_bars(Sequence& sequence, std::uint64_t upbeat = 0);

// Its notes are by time. At one time: releases, strikes, then the releases of those same strikes, each by pitch and
// then channel. A take keeps the order that it was heard in.
Recording recording_of(Sequence sequence);

}  // namespace notecue
