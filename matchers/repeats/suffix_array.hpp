#pragma once
#include <cstdint>
#include <span>
#include <vector>

namespace notecue::repeats {

// A text's suffixes in sorted order, and how far any two of them agree. It stands in for a suffix tree with
// lowest-common-ancestor queries. Cost: linear space, about 15 bytes a symbol, and O(1) a query.
// The common prefixes are found as by Kasai, Lee, Arimura, Arikawa and Park, CPM 2001.
class SuffixArray {
 public:
  // The text has no zero byte, and fewer than 2^31 symbols.
  explicit SuffixArray(std::vector<std::uint8_t> text);

  // Where each suffix starts, by rank.
  [[nodiscard]] std::span<const std::int32_t> starts() const noexcept { return starts_; }
  // By rank, how many symbols a suffix shares with the one before it.
  [[nodiscard]] std::span<const std::int32_t> shared() const noexcept { return shared_; }
  // How many symbols agree from two different places on. Either may be the text's end.
  [[nodiscard]] int common_prefix(int a, int b) const noexcept;

 private:
  [[nodiscard]] int least_shared(int from, int to) const noexcept;

  std::vector<std::uint8_t> text_;  // with zeros after it, so that it can be read a word at a time
  std::vector<std::int32_t> starts_, ranks_, shared_;
  std::vector<std::vector<std::int32_t>> least_;  // [k][b]: the least of shared_ in 2^k blocks from block b on
};

}  // namespace notecue::repeats
