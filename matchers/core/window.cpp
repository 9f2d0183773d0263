#include "matchers/core/window.hpp"

namespace notecue {

bool Window::strike(const Note& note, Time doubling) noexcept {
  std::int64_t& latest = latest_by_pitch_[note.pitch.number()];
  if (latest >= begin() && note.time - (*this)[latest].time < doubling) {
    entries_[slot(latest)].channels |= channel_bit(note.channel);
    return false;
  }
  constexpr int most_mates = 32;
  int mates = 0;
  while (mates < most_mates && mates < end_ && note.time - (*this)[end_ - 1 - mates].time <= together) {
    ++mates;
    entries_[slot(end_ - mates)].mates_after = static_cast<std::uint8_t>(mates);
  }
  const std::size_t at = slot(end_);
  entries_[at] = {note, never, channel_bit(note.channel), static_cast<std::uint8_t>(mates), 0};
  pitches_[at] = static_cast<std::uint8_t>(note.pitch.number());
  if (at < readable) pitches_[capacity + at] = pitches_[at];
  latest = end_++;
  return true;
}

void Window::release(const Note& note) noexcept {
  const std::int64_t latest = latest_by_pitch_[note.pitch.number()];
  if (latest < begin()) return;
  Entry& struck = entries_[slot(latest)];
  if (struck.note.channel == note.channel && struck.release == never) struck.release = note.time;
}

}  // namespace notecue
