#pragma once
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "matchers/identify/method.hpp"

namespace notecue::identify::published {

// An interval plus 128, so never 0.
using Symbol = std::uint8_t;
using Symbols = std::span<const Symbol>;

// Diatonic intervals are in scale_steps().
std::vector<Symbol> symbols_of(std::span<const std::uint8_t> pitches, Intervals intervals);

// Up to eight symbols, the last in the lowest byte. Different runs give different words, whatever their lengths.
using Word = std::uint64_t;
constexpr Word word_of(Symbols symbols) noexcept {
  Word word = 0;
  for (const Symbol symbol : symbols) word = word << 8U | symbol;
  return word;
}

// A melody's place in order of length.
using Member = std::uint32_t;

// A library's melodies as symbols, the shortest first.
class Melodies {
 public:
  Melodies(const Library& library, Intervals intervals);

  [[nodiscard]] Member size() const noexcept { return static_cast<Member>(pieces_.size()); }
  [[nodiscard]] Symbols operator[](Member member) const noexcept {
    return {symbols_.data() + starts_[member], starts_[member + 1] - starts_[member]};
  }
  [[nodiscard]] PieceId piece(Member member) const noexcept { return pieces_[member]; }
  // The first with at least so many symbols, or size().
  [[nodiscard]] Member first_of_length(std::size_t length) const noexcept;
  [[nodiscard]] std::vector<Symbol> encode(const Query& query) const { return symbols_of(query.melody(), intervals_); }
  [[nodiscard]] std::size_t bytes() const noexcept;

 private:
  Intervals intervals_;
  std::vector<PieceId> pieces_;
  std::vector<std::uint32_t> starts_;
  std::vector<Symbol> symbols_;
};

}  // namespace notecue::identify::published
