#include "daemon/inputs/replay.hpp"

#include <algorithm>

namespace notecue {

Time Replay::clock(Time now) const noexcept { return from_seconds(to_seconds(now - origin_) * speed_); }

std::optional<MidiMessage> Replay::take(Time now) noexcept {
  if (exhausted() || next_due() > clock(now)) return std::nullopt;
  MidiMessage message = MidiMessage::of(notes_[next_]);
  message.time = next_due();
  if (++next_ == notes_.size() && loop_) {
    next_ = 0;
    round_start_ = message.time + loop_pause;
  }
  return message;
}

Time Replay::wake_for(Time deadline) const noexcept {
  const Time due = std::min(next_due(), deadline == never ? never : deadline + Time(1));
  const Time wait = due == never ? never : from_seconds(to_seconds(due) / speed_);
  // A microsecond more makes up for rounding.
  return wait == never ? never : origin_ + wait + Time(1);
}

}  // namespace notecue
