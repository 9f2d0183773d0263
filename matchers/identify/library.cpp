#include "matchers/identify/library.hpp"

#include <algorithm>

namespace notecue::identify {

bool Library::are_sound(const Tables& tables) noexcept {
  const auto& [pieces, lines, clocks, suffixes, pitches, gaps, names] = tables;
  const std::size_t notes = pitches.size();
  if (pieces.empty() || lines.empty() || notes > max_library_notes || gaps.size() != notes ||
      suffixes.size() != notes || clocks.size() != (notes + notes_a_clock - 1) / notes_a_clock) {
    return false;
  }
  if (pieces.front().first_line != 0 || pieces.back().first_line != lines.size() - 1 ||
      pieces.back().id != names.size() || lines.front().first_note != 0 || lines.back().first_note != notes) {
    return false;
  }
  for (std::size_t at = 0; at + 1 < pieces.size(); ++at) {
    const PieceRow &piece = pieces[at], &next = pieces[at + 1];
    if (piece.first_line >= next.first_line || piece.work > at) return false;
    if (piece.id > piece.title || piece.title > piece.group || piece.group > next.id) return false;
  }
  for (std::size_t at = 0; at + 1 < lines.size(); ++at) {
    if (lines[at].first_note >= lines[at + 1].first_note || lines[at].piece >= pieces.size() - 1) return false;
  }
  // Without early exits, so that both loops become vector code.
  std::uint32_t beyond = 0;
  for (const std::uint32_t note : suffixes) beyond |= note >= static_cast<std::uint32_t>(notes) ? 1 : 0;
  std::uint8_t pitch_bits = 0;
  for (const std::uint8_t pitch : pitches) pitch_bits |= pitch;
  return beyond == 0 && pitch_bits < Pitch::count;
}

std::string_view Library::id(PieceId piece) const noexcept {
  return name(tables_.pieces[piece].id, tables_.pieces[piece].title);
}

std::string_view Library::title(PieceId piece) const noexcept {
  const std::string_view own = name(tables_.pieces[piece].title, tables_.pieces[piece].group);
  return own.empty() ? id(piece) : own;
}

std::string_view Library::group(PieceId piece) const noexcept {
  return name(tables_.pieces[piece].group, tables_.pieces[piece + 1].id);
}

std::size_t Library::bytes() const noexcept {
  const auto& [pieces, lines, clocks, suffixes, pitches, gaps, names] = tables_;
  return pieces.size_bytes() + lines.size_bytes() + clocks.size_bytes() + suffixes.size_bytes() + pitches.size() +
         gaps.size() + names.size();
}

std::uint32_t Library::line_at(std::uint32_t note) const noexcept {
  const auto after = std::ranges::upper_bound(tables_.lines, note, {}, &LineRow::first_note);
  return static_cast<std::uint32_t>(after - tables_.lines.begin() - 1);
}

Time Library::onset_at(std::uint32_t note) const noexcept {
  const LineRow& line = tables_.lines[line_at(note)];
  const std::uint32_t from = std::max<std::uint32_t>(line.first_note, note - note % notes_a_clock);
  Time onset = std::chrono::milliseconds(from == line.first_note ? line.onset : tables_.clocks[from / notes_a_clock]);
  for (const Gap gap : tables_.gaps.subspan(from, note - from)) {
    onset += gap == unknown_gap ? std::chrono::milliseconds(500) : time_of(gap);
  }
  return onset;
}

}  // namespace notecue::identify
