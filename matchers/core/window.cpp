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
  Entry& entry = entries_[at];
  entry = {.note = note, .channels = channel_bit(note.channel), .mates_before = static_cast<std::uint8_t>(mates)};
  pitches_[at] = static_cast<std::uint8_t>(note.pitch.number());
  if (at < readable) pitches_[capacity + at] = pitches_[at];
  latest = end_++;
  const auto count = static_cast<int>(std::min<std::int64_t>(recent, end_));
  int velocities = 0;
  for (std::int64_t index = end_ - count; index < end_; ++index) {
    const Note& other = (*this)[index];
    entry.key |= 1U << (other.pitch.number() % 12);
    entry.recent_strikes += index != latest && other.pitch == note.pitch ? 1 : 0;
    velocities += other.velocity;
  }
  entry.recent_velocity = static_cast<std::uint8_t>(velocities / count);
  return true;
}

void Window::release(const Note& note) noexcept {
  const std::int64_t latest = latest_by_pitch_[note.pitch.number()];
  if (latest < begin()) return;
  Entry& struck = entries_[slot(latest)];
  if (struck.note.channel == note.channel && struck.release == never) struck.release = note.time;
}

}  // namespace notecue
