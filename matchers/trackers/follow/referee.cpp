#include "matchers/trackers/follow/referee.hpp"

#include <algorithm>
#include <tuple>

namespace notecue::follow {
namespace {
using namespace std::chrono_literals;

// How long after the anchor the reading's next note counts as overdue.
Time patience(const Phrase& phrase, const Reading& reading, int step) {
  if (step == phrase.last()) return reading.awaited > 0 ? std::min<Time>(phrase.options.spread, 24h) : 0s;
  const Step& from = phrase.steps[step];
  const Step& to = phrase.steps[step + 1];
  const Time pause = from.pauses == to.pauses ? 0s : std::min<Time>(phrase.options.max_pause, 24h);
  if (!phrase.has_rhythm) return std::max(pause, longest_free_gap);
  const float expected = std::min(1e6F, reading.stretch * (to.onset() - from.onset()));
  return from_seconds(expected + std::min(cost::overdue * expected, cost::overdue_most)) + 50ms + pause;
}

float cost_if_over(const Phrase& phrase, const Reading& reading, int step) {
  return reading.cost + static_cast<float>(reading.awaited) * cost::missed_in_chord +
         static_cast<float>(phrase.last() - step) * cost::missed_last;
}

}  // namespace

void Referee::hear(const Window& window, std::uint32_t phrase_id, int step) noexcept {
  // A phrase armed in two neighbouring keys asks twice.
  const auto asked = [&](const Open& open) {
    return open.phrase == phrase_id && open.anchor.step == step && open.anchor.index == window.end() - 1;
  };
  if (std::ranges::any_of(std::span(open_).first(size_), asked)) return;
  const Reading* reading = tracker_.read(window, claims_, phrases_[phrase_id], {window.end() - 1, step});
  if (reading == nullptr) return;
  const Phrase& phrase = phrases_[phrase_id];
  Open open;
  open.phrase = phrase_id;
  open.anchor = reading->pairings().back();
  open.cost = reading->cost;
  open.cost_if_over = cost_if_over(phrase, *reading, step);
  const bool complete = step == phrase.last() && reading->awaited == 0;
  if (phrase.options.require_last) {
    const int written = window.newest().pitch.number() - reading->transpose;
    open.may_fire = complete && std::ranges::binary_search(phrase.pitches_of(phrase.steps[step]), written);
  } else {
    open.may_fire = complete || (phrase.may_slip && step >= phrase.last() - 1);
  }
  open.may_fire = open.may_fire && open.cost_if_over <= phrase.budget;
  if (complete && !open.may_fire) return;
  open.overdue = open.due = window.newest().time + patience(phrase, *reading, step);
  for (const Pairing& pairing : reading->pairings()) {
    const auto age = static_cast<std::size_t>(open.anchor.index - pairing.index);
    if (age < footprint_bits) open.footprint.set(age);
  }
  if (size_ == max_open) {
    ++overloads_;
    return;
  }
  open_[size_++] = open;
}

void Referee::decide(const Window& window, Time now, MatchSink& sink) noexcept {
  while (Open* open = first_due(now)) {
    const Open* best = open;
    for (const Open& other : std::span(open_).first(size_)) {
      if (other.may_fire && other.overdue <= now && other.cost_if_over < best->cost_if_over &&
          same_playing(other, *open) && (!all_ || other.anchor.index == open->anchor.index)) {
        best = &other;
      }
    }
    Time held_until = now;
    if (!all_ || open->overdue > window[open->anchor.index].time) {
      // A reading that has its closing note gives way only to a clearly better one; one that lacks it, to any.
      const float margin = best->anchor.step == phrases_[best->phrase].last() ? cost::rival_margin : 0;
      for (const Open& rival : std::span(open_).first(size_)) {
        if (rival.overdue > now && rival.cost + margin < best->cost_if_over && same_playing(rival, *best)) {
          held_until = std::max(held_until, rival.overdue);
        }
      }
    }
    if (held_until > now) {
      open->due = held_until;
    } else {
      fire(window, Open(*best), now, sink);
    }
  }
  close_if([&](const Open& open) { return !open.may_fire && open.overdue <= now; });
}

Time Referee::deadline() const noexcept {
  Time first = never;
  for (const Open& open : std::span(open_).first(size_)) {
    if (open.may_fire) first = std::min(first, open.due);
  }
  return first;
}

bool Referee::same_playing(const Open& a, const Open& b) const noexcept {
  if (phrases_[a.phrase].pattern != phrases_[b.phrase].pattern) return false;
  const auto& [older, newer] = a.anchor.index <= b.anchor.index ? std::tie(a, b) : std::tie(b, a);
  const auto aligned = older.footprint << static_cast<std::size_t>(newer.anchor.index - older.anchor.index);
  return 2 * (aligned & newer.footprint).count() > std::min(older.footprint.count(), newer.footprint.count());
}

Referee::Open* Referee::first_due(Time now) noexcept {
  // A total order, so that matches come out the same way whichever way the filter found them.
  const auto rank = [](const Open& open) {
    return std::tuple(open.due, open.phrase, open.cost_if_over, open.anchor.index, open.anchor.step);
  };
  Open* first = nullptr;
  for (Open& open : std::span(open_).first(size_)) {
    if (open.may_fire && open.due <= now && (first == nullptr || rank(open) < rank(*first))) first = &open;
  }
  return first;
}

void Referee::fire(const Window& window, const Open& open, Time now, MatchSink& sink) noexcept {
  const Phrase& phrase = phrases_[open.phrase];
  // Since it was heard, a match in a parallel voice may have claimed it.
  const Reading* reading = tracker_.read(window, claims_, phrase, open.anchor);
  const float cost = reading != nullptr ? cost_if_over(phrase, *reading, open.anchor.step) : 0;
  const bool stands = reading != nullptr && cost <= phrase.budget;
  close_if([&](const Open& other) {
    if (phrases_[other.phrase].pattern != phrase.pattern) return false;
    if (other.anchor.index == open.anchor.index) {
      if (stands && all_) return true;
      if (other.phrase == open.phrase && other.anchor.step == open.anchor.step) return true;
    }
    return stands && same_playing(other, open);
  });
  if (!stands) return;
  if (!all_) claims_.add(phrase.pattern, reading->pairings());
  std::ranges::transform(reading->pairings(), notes_.begin(), [&](const Pairing& one) { return window[one.index]; });
  const float score = std::exp(-cost / (3 * static_cast<float>(phrase.pitches.size())));
  sink.on_match({phrase.pattern, now, open.anchor.index, reading->transpose, reading->tempo, score, phrase.inverted,
                 std::span(notes_).first(reading->size)});
}

template <typename Test>
void Referee::close_if(Test test) noexcept {
  size_ = static_cast<std::size_t>(std::remove_if(open_.begin(), open_.begin() + size_, test) - open_.begin());
}

}  // namespace notecue::follow
