#include "matchers/repeats/suffix_array.hpp"

#include <divsufsort.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <new>

namespace notecue::repeats {
namespace {

// No shorter than the log of any text's length, so that the table over the blocks has linear size.
constexpr int ranks_a_block = 32;

}  // namespace

SuffixArray::SuffixArray(std::vector<std::uint8_t> text)
    : text_(std::move(text)), starts_(text_.size()), ranks_(text_.size()), shared_(text_.size()) {
  const int size = static_cast<int>(text_.size());
  text_.resize(text_.size() + sizeof(std::uint64_t));
  if (size > 0 && divsufsort(text_.data(), starts_.data(), size) != 0) throw std::bad_alloc();
  for (int rank = 0; rank < size; ++rank) ranks_[starts_[rank]] = rank;
  for (int start = 0, length = 0; start < size; ++start, length = std::max(length - 1, 0)) {
    if (ranks_[start] == 0) continue;
    const int before = starts_[ranks_[start] - 1];
    while (text_[start + length] == text_[before + length]) ++length;
    shared_[ranks_[start]] = length;
  }

  const int blocks = size / ranks_a_block;
  least_.emplace_back(blocks);
  for (int block = 0; block < blocks; ++block) {
    least_[0][block] = std::ranges::min(shared().subspan(block * ranks_a_block, ranks_a_block));
  }
  for (int half = 1; 2 * half <= blocks; half *= 2) {
    std::vector<std::int32_t> row(blocks - 2 * half + 1);
    for (std::size_t block = 0; block < row.size(); ++block) {
      row[block] = std::min(least_.back()[block], least_.back()[block + half]);
    }
    least_.push_back(std::move(row));
  }
}

int SuffixArray::common_prefix(int a, int b) const noexcept {
  // Most pairs part within a few symbols, which one comparison shows.
  std::uint64_t from_a = 0;
  std::uint64_t from_b = 0;
  std::memcpy(&from_a, &text_[a], sizeof from_a);
  std::memcpy(&from_b, &text_[b], sizeof from_b);
  if (const std::uint64_t apart = from_a ^ from_b) {
    return (std::endian::native == std::endian::little ? std::countr_zero(apart) : std::countl_zero(apart)) / 8;
  }
  const auto [low, high] = std::minmax(ranks_[a], ranks_[b]);
  return least_shared(low + 1, high + 1);
}

int SuffixArray::least_shared(int from, int to) const noexcept {
  std::int32_t least = std::numeric_limits<std::int32_t>::max();
  for (; from < to && from % ranks_a_block != 0; ++from) least = std::min(least, shared_[from]);
  for (; from < to && to % ranks_a_block != 0; --to) least = std::min(least, shared_[to - 1]);
  if (from == to) return least;
  const int level = std::bit_width(static_cast<unsigned>((to - from) / ranks_a_block)) - 1;
  return std::min({least, least_[level][from / ranks_a_block], least_[level][to / ranks_a_block - (1 << level)]});
}

}  // namespace notecue::repeats
