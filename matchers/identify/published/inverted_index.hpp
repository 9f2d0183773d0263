#pragma once
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "matchers/identify/published/word_table.hpp"

namespace notecue::identify::published {

// For each word, its entries in the order in which they were given.
template <typename Entry>
class InvertedIndex {
 public:
  InvertedIndex() = default;
  // `list(add)` calls add(word, entry) for each entry. It runs twice, to count and to fill, so nothing is held twice.
  template <typename List>
  explicit InvertedIndex(const List& list) {
    list([&](Word word, const Entry&) { ++ends_[word]; });
    std::size_t total = 0;
    for (WordTable::Slot& slot : ends_.slots()) total += std::exchange(slot.value, total);
    entries_.resize(total);
    list([&](Word word, const Entry& entry) { entries_[ends_[word]++] = entry; });
  }

  [[nodiscard]] std::span<const Entry> operator[](Word word) const noexcept {
    const std::size_t at = ends_.place_of(word), begin = at == 0 ? 0 : ends_.slots()[at - 1].value;
    return std::span(entries_).subspan(begin, ends_.slots()[at].value - begin);
  }
  [[nodiscard]] std::size_t bytes() const noexcept {
    return ends_.slots().size_bytes() + std::span(entries_).size_bytes();
  }

 private:
  WordTable ends_;  // a list begins where that of the slot before it ends
  std::vector<Entry> entries_;
};

}  // namespace notecue::identify::published
