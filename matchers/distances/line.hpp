#pragma once
#include <algorithm>
#include <bit>
#include <vector>

#include "matchers/core/matcher.hpp"
#include "matchers/filters/search.hpp"

namespace notecue::order {

// The latest notes of one voice, by their position in it. Constructing allocates; the rest is real-time safe.
class Line {
 public:
  struct Entry {
    Note note;
    std::int64_t index = 0;  // in the stream
  };

  // Holds at least `reach` notes.
  explicit Line(std::size_t reach) : entries_(std::bit_ceil(reach + foresight_margin)), pitches_(2 * entries_.size()) {}

  void add(const Entry& entry) noexcept {
    const std::size_t at = slot(end_++);
    entries_[at] = entry;
    pitches_[at] = pitches_[at + entries_.size()] = static_cast<std::uint8_t>(entry.note.pitch.number());
  }

  void take_over(const Line& old) noexcept {
    end_ = old.end_ - std::min({old.end_, std::ssize(entries_), std::ssize(old.entries_)});
    while (end_ < old.end_) add(old[end_]);
  }

  [[nodiscard]] std::int64_t end() const noexcept { return end_; }
  [[nodiscard]] const Entry& operator[](std::int64_t position) const noexcept { return entries_[slot(position)]; }
  // Valid until the next add().
  [[nodiscard]] Text text() const noexcept { return {&pitches_[entries_.size() + slot(end_ - 1)], end_ - 1}; }

 private:
  [[nodiscard]] std::size_t slot(std::int64_t position) const noexcept {
    return static_cast<std::size_t>(position) & (entries_.size() - 1);
  }

  std::vector<Entry> entries_;
  std::vector<std::uint8_t> pitches_;  // twice over, so that reading back need not wrap
  std::int64_t end_ = 0;
};

}  // namespace notecue::order
