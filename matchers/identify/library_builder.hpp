#pragma once
#include <memory>
#include <span>
#include <string_view>

#include "matchers/identify/library.hpp"

namespace notecue::identify {

struct PieceNames {
  std::string_view id;
  std::string_view title{};
  std::string_view group{};
};

// Collects pieces, then sorts their suffixes. It needs about 7.5 bytes a note at its peak.
class LibraryBuilder {
 public:
  LibraryBuilder();

  // `notes` are in order of time. False, and nothing is added, if none is struck. Throws std::length_error beyond
  // max_library_notes or 4 GB of names.
  bool add(const PieceNames& names, std::span<const Note> notes, bool has_rhythm = true);
  [[nodiscard]] std::size_t size() const noexcept;
  [[nodiscard]] Library finish() &&;

 private:
  struct Store;
  std::shared_ptr<Store> store_;
};

}  // namespace notecue::identify
