#include "daemon/cues/groups.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace notecue {

Groups::Groups(const Script& script, Host& host) : script_(script), host_(host), slots_(script.groups.size()) {
  holding_.reserve(slots_.size());
  for (std::size_t group = 0; group < slots_.size(); ++group) {
    std::size_t longest = 0;
    for (const PatternId id : script.groups[group].members) {
      const Pattern& pattern = *script.roles[id].pattern;
      longest = std::max(longest, pattern.is_progression() ? max_pattern_notes : pattern.notes.size());
    }
    slots_[group].notes.resize(longest * (max_match_notes / max_pattern_notes));
  }
}

void Groups::offer(const Match& match) noexcept {
  const std::uint32_t group = script_.roles[match.pattern].group;
  Slot& slot = slots_[group];
  if (!slot.match.notes.empty() && match.start() > slot.match.end()) let_through(group, match.at);
  if (match.start() <= slot.taken_until) return host_.on_lost(match);
  if (!slot.match.notes.empty()) {
    if (!is_better(match, slot.match)) return host_.on_lost(match);
    host_.on_lost(release(group));
  }
  hold(group, match);
}

void Groups::settle(Time now) noexcept {
  for (std::size_t index = 0; index < holding_.size();) {
    Slot& slot = slots_[holding_[index]];
    const Script::Role& role = script_.roles[slot.match.pattern];
    const Time limit = slot.match.at + role.wait;
    Time until = now;
    for (auto rival = role.rivals.begin(); rival != role.rivals.end() && now < limit; ++rival) {
      const Wait wait = host_.awaits(*rival, slot.match, now);
      // Time once given is not taken back, since a rival drops out of sight for a moment when it slips.
      if (wait.until != never) slot.given = std::max(slot.given, wait.until);
      until = std::max(until, wait.until);
      if (wait.closing) slot.fermata = wait;
    }
    if (slot.fermata.closing) slot.fermata = host_.awaits(*slot.fermata.closing, now);
    // A hold and a fermata have limits of their own, so only a `wait` that was asked for cuts them short.
    const Time drawn_out = std::max(slot.fermata.until, host_.awaits_hold(slot.match));
    slot.due =
        std::max(std::min(limit, std::max(slot.given, until)), std::min(role.has_own_wait ? limit : never, drawn_out));
    if (slot.due > now) {
      ++index;
    } else {
      let_through(holding_[index], now);
    }
  }
}

Time Groups::deadline() const noexcept {
  Time first = never;
  for (const std::uint32_t group : holding_) first = std::min(first, slots_[group].due);
  return first;
}

void Groups::close(std::uint32_t group, Time now) noexcept {
  if (!slots_[group].match.notes.empty()) release(group);
  slots_[group].taken_until = now;
}

void Groups::take_over(const Groups& old, const Handover& handover) noexcept {
  for (std::size_t group = 0; group < slots_.size(); ++group) {
    if (handover.groups[group] == no_index) continue;
    const Slot& before = old.slots_[handover.groups[group]];
    slots_[group].taken_until = before.taken_until;
    if (!before.fermata.closing) continue;
    const PatternId rival = Handover::heir(handover.patterns, before.fermata.closing->pattern);
    if (rival != no_pattern) slots_[group].fermata.closing = Closing{rival, before.fermata.closing->note};
  }
}

bool Groups::is_better(const Match& a, const Match& b) const noexcept {
  const auto merit = [&](const Match& match) {
    const Script::Role& role = script_.roles[match.pattern];
    const auto length = std::ssize(role.pattern->notes);
    return std::tuple(std::min(std::ssize(match.notes), length), role.hold, match.score, -length,
                      -std::int64_t{match.pattern});
  };
  return merit(a) > merit(b);
}

void Groups::hold(std::uint32_t group, const Match& match) noexcept {
  Slot& slot = slots_[group];
  const std::size_t count = std::min(match.notes.size(), slot.notes.size());
  std::copy_n(match.notes.begin(), count, slot.notes.begin());
  slot.notes[count - 1] = match.notes.back();
  slot.match = match;
  slot.match.notes = std::span(slot.notes).first(count);
  slot.due = slot.given = match.at;
  holding_.push_back(group);
}

void Groups::let_through(std::uint32_t group, Time now) noexcept {
  Match match = release(group);
  match.at = std::max(match.at, now);
  slots_[group].taken_until = match.end();
  host_.on_won(match);
}

// The notes stay valid until the group next holds a match.
Match Groups::release(std::uint32_t group) noexcept {
  std::erase(holding_, group);
  slots_[group].fermata = {Time::min()};
  return std::exchange(slots_[group].match, {});
}

}  // namespace notecue
