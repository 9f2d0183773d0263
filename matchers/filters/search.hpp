#pragma once
#include <bit>
#include <cstdint>
#include <cstring>
#include <memory>
#include <vector>

#include "matchers/distances/phrase.hpp"

// What the filters and the plain scans of the models over note order have in common: each says where an occurrence may
// end, and misses none. The same code runs a note at a time and over a whole file.
namespace notecue::order {

// A view of a line's pitches. The searched phrases' reach(), and 8 more, may be read back from a position being judged;
// what lies before the line's start is arbitrary.
struct Text {
  const std::uint8_t* data = nullptr;
  std::int64_t origin = 0;  // the position of data[0]
  [[nodiscard]] const std::uint8_t* at(std::int64_t position) const noexcept { return data + (position - origin); }
};

// The pitches that end at `last`, the latest in the highest byte.
template <class Word>
Word pitches_ending(const std::uint8_t* last) noexcept {
  static_assert(std::endian::native == std::endian::little);
  Word word = 0;
  std::memcpy(&word, last + 1 - sizeof word, sizeof word);
  return word;
}

// Phrase::place of those worth verifying. Reserved for all of them, so adding never allocates.
using Suspects = std::vector<std::uint32_t>;

// One stream's progress through a Search. Every call is real-time safe.
class Cursor {
 public:
  virtual ~Cursor() = default;
  // The first position from `from` on that is not ruled out, reading only before `end`. It is a candidate if it is
  // before `end`, and the next call goes on from just after it; otherwise the next call goes on from it.
  virtual std::int64_t seek(Text text, std::int64_t from, std::int64_t end) noexcept = 0;
  // Adds the phrases that may end at the candidate that seek() has just returned, each once.
  virtual void suspect(Text text, std::int64_t position, Suspects& suspects) noexcept = 0;
};

// Immutable. It refers to its phrases, and its cursors to it.
class Search {
 public:
  virtual ~Search() = default;
  // Set-up only. A cursor may start anywhere, and finds the occurrences that lie wholly from there on.
  [[nodiscard]] virtual std::unique_ptr<Cursor> start() const = 0;
};

}  // namespace notecue::order
