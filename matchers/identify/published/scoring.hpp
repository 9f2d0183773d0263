#pragma once
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "matchers/identify/published/melodies.hpp"

namespace notecue::identify::published {

// What an alignment earns and pays. The kernels work in bytes, so no figure may exceed 30 in size.
struct Scoring {
  // For two symbols so far apart; the last serves for all beyond. None exceeds the first.
  std::array<std::int8_t, 16> by_distance{};
  int open = 0;    // the cost of a gap's first symbol
  int extend = 0;  // and of each further one, at most `open`

  [[nodiscard]] constexpr int match() const noexcept { return by_distance[0]; }
  [[nodiscard]] constexpr int pair(Symbol a, Symbol b) const noexcept {
    return by_distance[std::min(a > b ? a - b : b - a, 15)];
  }
  // A global alignment's score on a scale from the dearest step throughout (0) to a match throughout (1).
  [[nodiscard]] constexpr double global_share(int score, std::size_t longer) const noexcept {
    const int dearest = std::max(open, -*std::ranges::min_element(by_distance));
    const auto length = static_cast<double>(longer);
    return (score + dearest * length) / ((match() + dearest) * length);
  }
  // A local alignment's score as a share of what the query would earn against itself.
  [[nodiscard]] constexpr double local_share(int score, std::size_t query) const noexcept {
    return score / (match() * static_cast<double>(query));
  }
};

// Its global score is minus the edit distance.
inline constexpr Scoring unit_costs{{0, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1}, 1, 1};

// The thesis's zig-zag, doubled to make it whole: it falls to the middle of the octave and rises again.
inline constexpr Scoring chromatic_zigzag{{2, 1, 0, -1, -2, -3, -4, -3, -2, -1, 0, 1, 2, 1, 0, -4}, 4, 2};
inline constexpr Scoring diatonic_zigzag{{2, 0, -2, -4, -4, -2, 0, 2, 0, -2, -4, -4, -4, -4, -4, -4}, 4, 2};

constexpr const Scoring& zigzag(Intervals intervals) noexcept {
  return intervals == Intervals::diatonic ? diatonic_zigzag : chromatic_zigzag;
}

}  // namespace notecue::identify::published
