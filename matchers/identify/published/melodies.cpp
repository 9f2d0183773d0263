#include "matchers/identify/published/melodies.hpp"

#include <algorithm>
#include <numeric>

#include "matchers/core/scale_steps.hpp"

namespace notecue::identify::published {
namespace {

constexpr int unison_symbol = 128;

}  // namespace

std::vector<Symbol> symbols_of(std::span<const std::uint8_t> pitches, Intervals intervals) {
  std::vector<Symbol> symbols(std::max<std::size_t>(pitches.size(), 1) - 1);
  for (std::size_t at = 0; at < symbols.size(); ++at) {
    const int semitones = pitches[at + 1] - pitches[at];
    symbols[at] =
        static_cast<Symbol>(unison_symbol + (intervals == Intervals::diatonic ? scale_steps(semitones) : semitones));
  }
  return symbols;
}

Melodies::Melodies(const Library& library, Intervals intervals) : intervals_(intervals), pieces_(library.size()) {
  std::iota(pieces_.begin(), pieces_.end(), 0);
  std::ranges::sort(pieces_, {}, [&](PieceId piece) { return std::pair(library.melody(piece).size(), piece); });
  std::size_t total = 0;
  for (const PieceId piece : pieces_) total += library.melody(piece).size() - 1;
  symbols_.reserve(total);
  starts_.reserve(pieces_.size() + 1);
  starts_.push_back(0);
  for (const PieceId piece : pieces_) {
    const std::vector<Symbol> symbols = symbols_of(library.melody(piece), intervals);
    symbols_.insert(symbols_.end(), symbols.begin(), symbols.end());
    starts_.push_back(static_cast<std::uint32_t>(symbols_.size()));
  }
}

Member Melodies::first_of_length(std::size_t length) const noexcept {
  const auto is_shorter = [&](const std::uint32_t& start) { return (&start)[1] - start < length; };
  return static_cast<Member>(std::partition_point(starts_.begin(), starts_.end() - 1, is_shorter) - starts_.begin());
}

std::size_t Melodies::bytes() const noexcept {
  return std::span(pieces_).size_bytes() + std::span(starts_).size_bytes() + symbols_.size();
}

}  // namespace notecue::identify::published
