#include "matchers/core/window.hpp"

namespace notecue {

void Window::describe() noexcept {
  constexpr int most_mates = 32;
  for (described_ = std::max(described_, begin()); described_ < end_; ++described_) {
    Entry& entry = entries_[slot(described_)];
    const std::int64_t earlier = described_ - begin();
    int mates = 0;
    while (mates < most_mates && mates < earlier &&
           entry.note.time - (*this)[described_ - 1 - mates].time <= together) {
      ++mates;
      entries_[slot(described_ - mates)].mates_after = static_cast<std::uint8_t>(mates);
    }
    const auto count = static_cast<int>(std::min<std::int64_t>(recent, earlier + 1));
    unsigned key = 0;
    int strikes = 0;
    int velocities = 0;
    for (int back = 0; back < count; ++back) {
      const Note& other = (*this)[described_ - back];
      key |= 1U << (other.pitch.number() % 12);
      strikes += other.pitch == entry.note.pitch ? 1 : 0;
      velocities += other.velocity;
    }
    entry.mates_before = static_cast<std::uint8_t>(mates);
    entry.key = static_cast<std::uint16_t>(key);
    entry.recent_strikes = static_cast<std::uint8_t>(strikes - 1);
    entry.recent_velocity = static_cast<std::uint8_t>(velocities / count);
  }
}

void Window::release(const Note& note) noexcept {
  const std::int64_t latest = latest_by_pitch_[note.pitch.number()];
  if (latest < begin()) return;
  Entry& struck = entries_[slot(latest)];
  if (struck.note.channel == note.channel && struck.release == never) struck.release = note.time;
}

}  // namespace notecue
