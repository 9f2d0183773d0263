#pragma once
#include <array>
#include <vector>

#include "matchers/scores/chart.hpp"
#include "matchers/scores/follower.hpp"
#include "matchers/scores/path.hpp"
#include "matchers/scores/run_index.hpp"

namespace notecue::scores {

// One pass over a mark.
struct MarkVisit {
  double position = 0;
  double seconds = 0;  // at the written tempo
  std::uint32_t mark = 0;
  std::uint32_t bar = 0;
};

struct PieceMarks {
  std::vector<MarkVisit> visits;                              // by position
  std::vector<std::pair<std::uint64_t, std::uint32_t>> keys;  // each mark's key and index, by key
  std::size_t first = 0;                                      // how many marks the pieces before have
  Time longest_lead{};
};

// One of a score's first few chords.
struct Opening {
  std::uint8_t piece = 0, chord = 0;
};

// What a SetList holds. The first three have an entry for each piece.
struct CompiledSet {
  std::vector<Piece> pieces;
  std::vector<Chart> charts;
  std::vector<PieceMarks> marks;
  std::size_t mark_count = 0;
  std::array<std::vector<Opening>, Pitch::count> openings_with;
  RunIndex runs;

  [[nodiscard]] const Chord& chord_of(const Path& path) const noexcept { return charts[path.piece].chords[path.chord]; }
};

}  // namespace notecue::scores
