#include "matchers/identify/published/absent_words.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace notecue::identify::published {
namespace {

// A suffix's first seven symbols from the highest byte down, then the symbol before it. What is not there is 0.
using Suffix = std::uint64_t;

Word head_of(Suffix suffix, unsigned length) noexcept { return suffix >> (64 - 8 * length); }

// Takes from the front of `suffixes` all that begin with the same `length` symbols.
std::span<const Suffix> take_alike(std::span<const Suffix>& suffixes, unsigned length) noexcept {
  std::size_t count = 1;
  while (count < suffixes.size() && head_of(suffixes[count], length) == head_of(suffixes[0], length)) ++count;
  const auto alike = suffixes.first(count);
  suffixes = suffixes.subspan(count);
  return alike;
}

std::array<std::uint64_t, 4> symbols_before(std::span<const Suffix> suffixes) noexcept {
  std::array<std::uint64_t, 4> set{};
  for (const Suffix suffix : suffixes) set[suffix % 256 / 64] |= std::uint64_t{1} << suffix % 64;
  set[0] &= ~std::uint64_t{1};
  return set;
}

// `alike` share a stem of `length` symbols. A word is a symbol that precedes the stem, but never the stem with some
// symbol that follows it.
void add_words_around(std::span<const Suffix> alike, unsigned length, std::vector<Word>& words) {
  const auto before_stem = symbols_before(alike);
  while (!alike.empty()) {
    const auto branch = take_alike(alike, length + 1);
    const Word tail = head_of(branch[0], length + 1);
    if (tail % 256 == 0) continue;
    const auto before_tail = symbols_before(branch);
    for (std::size_t part = 0; part < before_stem.size(); ++part) {
      for (std::uint64_t bits = before_stem[part] & ~before_tail[part]; bits != 0; bits &= bits - 1) {
        words.push_back(Word{64 * part + std::countr_zero(bits)} << 8 * (length + 1) | tail);
      }
    }
  }
}

}  // namespace

// Barton, Heliou, Mouchard and Pissis's method. The words are short, so sorting integers stands in for a suffix array.
std::vector<Word> absent_words(Symbols melody) {
  static_assert(longest_absent_word <= sizeof(Suffix));
  std::vector<Suffix> suffixes(melody.size());
  Suffix ahead = 0;
  for (std::size_t at = melody.size(); at-- > 0;) {
    ahead = (Suffix{melody[at]} << 56U | ahead >> 8U) & ~Suffix{255};
    suffixes[at] = ahead | (at == 0 ? 0 : melody[at - 1]);
  }
  std::ranges::sort(suffixes);
  std::vector<Word> words;
  for (unsigned stem = shortest_absent_word - 2; stem <= longest_absent_word - 2; ++stem) {
    for (std::span<const Suffix> rest = suffixes; !rest.empty();) {
      const auto alike = take_alike(rest, stem);
      if (head_of(alike.front(), stem + 1) != head_of(alike.back(), stem + 1)) add_words_around(alike, stem, words);
    }
  }
  return words;
}

}  // namespace notecue::identify::published
