#include "matchers/identify/library_builder.hpp"

#include <divsufsort.h>

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

namespace notecue::identify {
namespace {

constexpr std::uint32_t largest_word = std::numeric_limits<std::uint32_t>::max();

std::uint32_t whole_milliseconds(Time time) {
  return static_cast<std::uint32_t>(std::clamp<std::int64_t>(time.count() / 1000, 0, largest_word));
}

// Union-find, in which the lowest piece of a set stands for it.
void join_works(const Library& library, std::vector<Library::PieceRow>& rows) {
  const auto root = [&](PieceId piece) {
    while (rows[piece].work != piece) piece = rows[piece].work = rows[rows[piece].work].work;
    return piece;
  };
  for (const auto name_of : {&Library::title, &Library::group}) {
    std::unordered_map<std::string_view, PieceId> first_named;
    for (PieceId piece = 0; piece < library.size(); ++piece) {
      const std::string_view name = (library.*name_of)(piece);
      if (name.empty()) continue;
      const PieceId one = root(piece), other = root(first_named.try_emplace(name, piece).first->second);
      rows[std::max(one, other)].work = std::min(one, other);
    }
  }
  for (PieceId piece = 0; piece < library.size(); ++piece) rows[piece].work = root(piece);
}

std::vector<std::uint32_t> sorted_suffixes(std::span<const std::uint8_t> pitches) {
  std::vector<std::uint32_t> suffixes(pitches.size());
  if (pitches.empty()) return suffixes;
  std::vector<std::uint8_t> intervals(pitches.size() - 1);
  for (std::size_t at = 0; at < intervals.size(); ++at) intervals[at] = pitches[at + 1] - pitches[at];
  // No interval follows the last note, so it sorts first.
  suffixes[0] = static_cast<std::uint32_t>(intervals.size());
  if (!intervals.empty() && divsufsort(intervals.data(), reinterpret_cast<saidx_t*>(&suffixes[1]),
                                       static_cast<saidx_t>(intervals.size())) != 0) {
    throw std::bad_alloc();
  }
  return suffixes;
}

}  // namespace

struct LibraryBuilder::Store {
  std::vector<Library::PieceRow> pieces;
  std::vector<Library::LineRow> lines;
  std::vector<std::uint32_t> clocks, suffixes;
  std::vector<std::uint8_t> pitches;
  std::vector<Gap> gaps;
  std::string names;

  [[nodiscard]] Library::Tables tables() const { return {pieces, lines, clocks, suffixes, pitches, gaps, names}; }

  void begin_piece(const PieceNames& piece) {
    const auto keep = [&](std::string_view name) {
      names += name;
      return static_cast<std::uint32_t>(names.size() - name.size());
    };
    pieces.push_back({static_cast<std::uint32_t>(lines.size()), static_cast<PieceId>(pieces.size()), keep(piece.id),
                      keep(piece.title == piece.id ? "" : piece.title), keep(piece.group)});
  }

  void begin_line(Time onset) {
    lines.push_back({static_cast<std::uint32_t>(pitches.size()), static_cast<PieceId>(pieces.size() - 1),
                     whole_milliseconds(onset)});
  }
};

LibraryBuilder::LibraryBuilder() : store_(std::make_shared<Store>()) {}

bool LibraryBuilder::add(const PieceNames& names, std::span<const Note> notes, bool has_rhythm) {
  const std::vector<Line> lines = lines_of(tones_of(notes), has_rhythm);
  if (lines.empty()) return false;
  Store& store = *store_;
  std::size_t total = store.pitches.size();
  for (const Line& line : lines) total += line.size();
  if (total > max_library_notes ||
      store.names.size() + names.id.size() + names.title.size() + names.group.size() > largest_word) {
    throw std::length_error("a library holds at most 2,000 million notes and 4 GB of names");
  }
  store.begin_piece(names);
  for (const Line& line : lines) {
    store.begin_line(line.onsets.front());
    const std::size_t first = store.pitches.size();
    store.pitches.insert(store.pitches.end(), line.pitches.begin(), line.pitches.end());
    store.gaps.insert(store.gaps.end(), line.gaps.begin(), line.gaps.end());
    for (std::size_t note = 0; (note = store.clocks.size() * Library::notes_a_clock) < store.pitches.size();) {
      store.clocks.push_back(whole_milliseconds(line.onsets[note - first]));
    }
  }
  return true;
}

std::size_t LibraryBuilder::size() const noexcept { return store_->pieces.size(); }

Library LibraryBuilder::finish() && {
  Store& store = *store_;
  store.begin_piece({});
  store.begin_line({});
  join_works(Library(store.tables(), nullptr), store.pieces);
  store.suffixes = sorted_suffixes(store.pitches);
  return {store.tables(), std::move(store_)};
}

}  // namespace notecue::identify
