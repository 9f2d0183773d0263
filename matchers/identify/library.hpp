#pragma once
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "matchers/identify/lines.hpp"

namespace notecue::identify {

// A piece's place in its library, from 0.
using PieceId = std::uint32_t;

// Of all lines of all pieces together.
inline constexpr std::size_t max_library_notes = 2'000'000'000;

// Pieces to search, as a view of flat tables that may lie in a mapped file. It is immutable, so any number of threads
// may read it, and a copy is cheap and keeps the tables alive.
class Library {
 public:
  struct PieceRow {
    std::uint32_t first_line = 0;  // its melody
    PieceId work = 0;              // the first piece that counts as the same
    std::uint32_t id = 0;          // each of these three is where a text begins in `names`
    std::uint32_t title = 0;
    std::uint32_t group = 0;
  };
  struct LineRow {
    std::uint32_t first_note = 0;
    PieceId piece = 0;
    std::uint32_t onset = 0;  // of its first note, in milliseconds
  };
  static constexpr std::size_t notes_a_clock = 16;

  // `pieces` and `lines` each close with a row that only marks the end of the one before it.
  struct Tables {
    std::span<const PieceRow> pieces;
    std::span<const LineRow> lines;
    std::span<const std::uint32_t> clocks;    // the onset of every 16th note, in milliseconds
    std::span<const std::uint32_t> suffixes;  // every note, in order of the intervals (modulo 256) that follow it
    std::span<const std::uint8_t> pitches;    // line after line
    std::span<const Gap> gaps;
    std::span<const char> names;
  };

  Library() = default;  // of no pieces
  // `tables` must be sound, and live as long as `owner`.
  Library(const Tables& tables, std::shared_ptr<const void> owner) : tables_(tables), owner_(std::move(owner)) {}
  // Whether every index in them stays within the table that it points into.
  static bool are_sound(const Tables& tables) noexcept;

  [[nodiscard]] std::size_t size() const noexcept { return tables_.pieces.empty() ? 0 : tables_.pieces.size() - 1; }
  [[nodiscard]] std::string_view id(PieceId piece) const noexcept;
  [[nodiscard]] std::string_view title(PieceId piece) const noexcept;  // its id, if it has none
  [[nodiscard]] std::string_view group(PieceId piece) const noexcept;  // may be empty
  // Equal for pieces that share a title or a group, directly or through others.
  [[nodiscard]] PieceId work(PieceId piece) const noexcept { return tables_.pieces[piece].work; }
  // MIDI numbers, at least one: all the notes of a piece for one voice, or else its top line.
  [[nodiscard]] std::span<const std::uint8_t> melody(PieceId piece) const noexcept {
    const LineRow* line = &tables_.lines[tables_.pieces[piece].first_line];
    return tables_.pitches.subspan(line->first_note, line[1].first_note - line->first_note);
  }

  [[nodiscard]] const Tables& tables() const noexcept { return tables_; }
  [[nodiscard]] std::size_t bytes() const noexcept;
  // `note` is an index into the table of pitches.
  [[nodiscard]] std::uint32_t line_at(std::uint32_t note) const noexcept;
  // Notes without rhythm are half a second apart.
  [[nodiscard]] Time onset_at(std::uint32_t note) const noexcept;

 private:
  [[nodiscard]] std::string_view name(std::uint32_t begin, std::uint32_t end) const noexcept {
    return {tables_.names.data() + begin, end - begin};
  }

  Tables tables_;
  std::shared_ptr<const void> owner_;
};

}  // namespace notecue::identify
