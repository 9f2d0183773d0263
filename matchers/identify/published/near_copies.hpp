#pragma once
#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "matchers/identify/published/melodies.hpp"

// Filter and verify, as `pass-join` and `pivotal` share it. A query is a near copy of a melody if they are at most
// edits_allowed() apart.
namespace notecue::identify::published {

inline constexpr std::size_t symbols_an_edit = 4;
constexpr std::size_t edits_allowed(std::size_t melody_length) noexcept { return melody_length / symbols_an_edit; }

// Melodies that allow the same number of edits.
struct Band {
  std::int64_t edits = 0;
  Member first = 0, end = 0;

  // Its share of a list that is in order of member.
  template <typename Entry>
  [[nodiscard]] std::span<const Entry> of(std::span<const Entry> entries) const noexcept {
    const auto begin = std::ranges::lower_bound(entries, first, {}, &Entry::member);
    return {begin, std::ranges::lower_bound(begin, entries.end(), end, {}, &Entry::member)};
  }
};

// The length filter: all melodies that a query of this length could be a near copy of.
std::vector<Band> bands_near(const Melodies& melodies, std::size_t length);

// What a filter lets through.
class Candidates {
 public:
  explicit Candidates(const Melodies& melodies) : melodies_(melodies), chosen_(melodies.size()) {}

  [[nodiscard]] bool has(Member member) const { return chosen_[member]; }
  void add(Member member) {
    if (!has(member)) members_.push_back(member);
    chosen_[member] = true;
  }
  // The best of those that the query is a near copy of, scored as by `edit`.
  [[nodiscard]] std::vector<Result> verify(Symbols query, std::size_t top) &&;

 private:
  const Melodies& melodies_;
  std::vector<bool> chosen_;
  std::vector<Member> members_;
};

}  // namespace notecue::identify::published
