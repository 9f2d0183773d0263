#pragma once
#include <cstddef>
#include <cstdint>

// The vector loops of `follow`, built for each Highway target. They use integers only, so all targets agree exactly.
namespace notecue {

// Bit i is set if low <= pitches[i] <= high, for 64 pitches.
using NearPitches = std::uint64_t (*)(const std::uint8_t* pitches, int low, int high) noexcept;

// A piano roll of the recent past: a ring of time slots, each holding for every pitch how many slots ago it was last
// struck, up to 255.
struct Roll {
  static constexpr int slot_shift = 14;  // a slot is 2^14 microseconds, about 16 ms
  static constexpr int slots = 1024;
  static constexpr int pitches = 128;
  // Gathers read four bytes at a time.
  static constexpr std::size_t bytes = slots * pitches + 4;
};

// Writes the row one slot after `before`.
using AgeRow = void (*)(const std::uint8_t* before, std::uint8_t* after) noexcept;

// The notes that come before each seed in its pattern, a column for each. A cell holds, from its lowest byte up: the
// pitch relative to the seed's last note; the tolerance; and, in two bytes, the time before that note. Both times are
// in units of the seed's own span, so they hold at any tempo.
struct SeedContexts {
  static constexpr int columns = 7;
  static constexpr int unit_shift = 6;  // a span is 64 units
  // Each array may be read this many cells past its end.
  static constexpr std::size_t padding = 64;

  const std::int32_t* cells = nullptr;  // column after column
  std::size_t stride = 0;
  const std::int32_t* needed = nullptr;  // how many of a seed's columns must be found; an empty cell, 0, always is
};

struct SeedQuery {
  const std::uint8_t* roll = nullptr;
  int slot = 0;   // of the seed's last note, in the ring
  int pitch = 0;  // of that note
  int span = 0;   // from the seed's first note to its last, in sixteenths of a slot
};

// Writes the positions of those seeds from `begin` to `end` whose context is in the roll, and returns how many.
// `found` has room for end - begin.
using CheckContexts = std::size_t (*)(const SeedContexts& contexts, std::size_t begin, std::size_t end,
                                      const SeedQuery& query, std::uint32_t* found) noexcept;

struct SeedKernels {
  NearPitches near_pitches;
  AgeRow age_row;
  CheckContexts check_contexts;
};

// Those of the best target that this processor has. Set-up only.
SeedKernels seed_kernels();

}  // namespace notecue
