#include "daemon/playings/playings.hpp"

#include <algorithm>

#include "matchers/core/pattern.hpp"

namespace notecue {
namespace {

bool doubles(const Note& note, const Playing& playing, Time within) {
  for (auto earlier = playing.rbegin(); earlier != playing.rend() && note.time - earlier->time < within; ++earlier) {
    if (earlier->pitch == note.pitch) return true;
  }
  return false;
}

}  // namespace

bool PlayingCutter::hear(const Note& note) {
  if (!filter_.admits(note)) return false;
  const bool is_double = !note.is_release() && doubles(note, current_, filter_.doubling);
  const bool is_struck_again = !note.is_release() && !is_double && down_[note.pitch.number()];
  if (releases_ == Releases::expected && (note.is_drum() || is_struck_again)) releases_ = Releases::none;
  advance(note.time);
  if (note.is_release()) {
    releases_ = Releases::heard;
    if (down_[note.pitch.number()]) last_change_ = std::max(last_change_, note.time);
    down_.reset(note.pitch.number());
    return false;
  }
  if (is_double) return false;
  down_.set(note.pitch.number());
  last_change_ = std::max(last_change_, note.time);
  if (current_.size() > most_notes) current_.pop_back();
  current_.emplace_back(note).time = last_change_;
  return true;
}

Time PlayingCutter::deadline() const {
  if (current_.empty()) return never;
  const Time held_until = current_.back().time + longest_hold;
  const bool is_held = releases_ != Releases::none && down_.any();
  return (is_held ? held_until : std::min(last_change_, held_until)) + pause_;
}

void PlayingCutter::advance(Time now) {
  if (now < deadline()) return;
  if (current_.size() >= min_pattern_notes) finished_.push_back(current_);
  current_.clear();
  down_.reset();
}

}  // namespace notecue
