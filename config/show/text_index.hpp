#pragma once
#include <compare>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace notecue {

// Both count from 1, and a column is a UTF-8 character.
struct TextPosition {
  std::uint32_t line = 1, column = 1;
  auto operator<=>(const TextPosition&) const = default;
};

// Turns offsets into positions and back, at a cost that does not grow with the length of a line.
class TextIndex {
 public:
  // `text` must outlive it.
  explicit TextIndex(std::string_view text = {});

  [[nodiscard]] TextPosition position_of(std::size_t offset) const;
  // Of the first character that is not before `position`, or else the text's size.
  [[nodiscard]] std::size_t offset_of(TextPosition position) const;

 private:
  static constexpr std::size_t stride = 256;

  std::string_view text_;
  std::vector<TextPosition> marks_;  // one for every `stride` bytes
};

}  // namespace notecue
