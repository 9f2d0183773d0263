#pragma once
#include "matchers/identify/library.hpp"

namespace notecue {

// What a piece and all that count as the same are called in events, cues and the log.
inline std::string_view work_name(const identify::Library& library, identify::PieceId piece) noexcept {
  const identify::PieceId first = library.work(piece);
  return library.group(first).empty() ? library.title(first) : library.group(first);
}

}  // namespace notecue
