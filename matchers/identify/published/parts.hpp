#pragma once
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "matchers/identify/published/melodies.hpp"
#include "matchers/identify/published/methods.hpp"

// The test of a hit that `pass-join` and `pivotal` share. Cut one of two strings that are at most t edits apart into
// t + 1 parts, and take the last part k (from 0) with at least k edits before it. Then exactly k lie before it, none in
// it, and at most e in it and the e parts after it. A hit that cannot be that part may be dropped.
namespace notecue::identify::published {

struct Hit {
  Symbols parted, other;
  std::int64_t edits = 0;  // t
  std::int64_t part = 0;
  std::int64_t at = 0, other_at = 0;  // where a word of that part lies in each

  // Pass-Join's multi-match-aware selection: what precedes and what follows differ in length by no more than their
  // edits.
  [[nodiscard]] bool is_well_placed() const noexcept {
    const std::int64_t shift = other_at - at;
    return std::abs(shift) <= part && std::abs(std::ssize(other) - std::ssize(parted) - shift) <= edits - part;
  }

  // The pigeonring filter: whether e edits can reach the end of the e-th part after this one, for each e below `chain`.
  // Unlike the published one, it follows the hit's own diagonal. `end_of(part)` is a place in `parted`.
  template <typename EndOf>
  [[nodiscard]] bool starts_chain(int chain, const EndOf& end_of) const noexcept {
    std::array<std::int64_t, 2 * longest_chain + 1> reach;  // in `parted`, on each diagonal
    reach.fill(at - 1);
    for (int spent = 0; spent < chain && part + spent <= edits; ++spent) {
      std::int64_t furthest = at, below = at - 1;
      for (int drift = -spent; drift <= spent; ++drift) {
        std::int64_t* const own = &reach[longest_chain + drift];
        const std::int64_t from = std::max({below, own[0] + 1, own[1] + 1});
        below = *own;
        *own = from + agreeing(from, from + other_at - at + drift);
        furthest = std::max(furthest, *own);
      }
      if (furthest < static_cast<std::int64_t>(end_of(part + spent))) return false;
    }
    return true;
  }

 private:
  // How many symbols agree from these places on.
  [[nodiscard]] std::int64_t agreeing(std::int64_t here, std::int64_t there) const noexcept {
    static_assert(std::endian::native == std::endian::little);
    const std::int64_t room = std::min(std::ssize(parted) - here, std::ssize(other) - there);
    std::int64_t count = 0;
    for (std::uint64_t a = 0, b = 0; count + 8 <= room; count += 8) {
      std::memcpy(&a, &parted[here + count], 8);
      std::memcpy(&b, &other[there + count], 8);
      if (a != b) return count + std::countr_zero(a ^ b) / 8;
    }
    while (count < room && parted[here + count] == other[there + count]) ++count;
    return count;
  }
};

// An entry of an index: a word of that part of a melody.
struct PartEntry {
  Member member = 0;
  std::uint32_t part = 0;
  std::uint32_t at = 0;
};

}  // namespace notecue::identify::published
