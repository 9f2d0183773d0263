#pragma once
#include <bit>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "matchers/identify/published/melodies.hpp"

namespace notecue::identify::published {

// A number for each word, in one flat array: a library has millions of words, and a node for each would double its
// index.
class WordTable {
 public:
  struct Slot {
    Word word = 0;  // 0 if it is free
    std::size_t value = 0;
  };

  // Adds the word if it is new, which may move all slots.
  std::size_t& operator[](Word word) {
    std::size_t at = place_of(word);
    if (slots_[at].word == word) return slots_[at].value;
    if (++used_ > slots_.size() / 4 * 3) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.word != 0) slots_[place_of(slot.word)] = slot;
      }
      at = place_of(word);
    }
    slots_[at].word = word;
    return slots_[at].value;
  }

  // The slot that holds the word, or else a free one.
  [[nodiscard]] std::size_t place_of(Word word) const noexcept {
    constexpr Word golden_ratio = 0x9E3779B97F4A7C15;
    std::size_t at = word * golden_ratio >> (std::countl_zero(Word{slots_.size()}) + 1);
    while (slots_[at].word != word && slots_[at].word != 0) at = (at + 1) & (slots_.size() - 1);
    return at;
  }
  [[nodiscard]] std::span<Slot> slots() noexcept { return slots_; }
  [[nodiscard]] std::span<const Slot> slots() const noexcept { return slots_; }

 private:
  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::size_t used_ = 0;
};

}  // namespace notecue::identify::published
