#include "config/show/text_index.hpp"

#include <algorithm>

namespace notecue {
namespace {

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }

TextPosition position_after(TextPosition position, std::string_view passed) {
  for (const char byte : passed) {
    if (byte == '\n') {
      position = {position.line + 1, 1};
    } else if (starts_character(byte)) {
      ++position.column;
    }
  }
  return position;
}

}  // namespace

TextIndex::TextIndex(std::string_view text) : text_(text), marks_(1) {
  for (std::size_t at = 0; at + stride <= text.size(); at += stride)
    marks_.push_back(position_after(marks_.back(), text.substr(at, stride)));
}

TextPosition TextIndex::position_of(std::size_t offset) const {
  return position_after(marks_.at(offset / stride), text_.substr(offset - offset % stride, offset % stride));
}

std::size_t TextIndex::offset_of(TextPosition position) const {
  const auto mark = std::lower_bound(marks_.begin() + 1, marks_.end(), position) - 1;
  std::size_t at = (mark - marks_.begin()) * stride;
  for (TextPosition here = *mark; at < text_.size() && (here < position || !starts_character(text_[at])); ++at)
    here = position_after(here, text_.substr(at, 1));
  return at;
}

}  // namespace notecue
