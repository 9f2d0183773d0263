#include "daemon/engine/event_queue.hpp"

namespace notecue {

EventQueue::EventQueue(Reports& reports) : lost_(reports.counter("events", "engine", "the event queue was full")) {}

void EventQueue::push(ShowEvent event) noexcept {
  Match* match = match_in(event);
  const auto notes = match != nullptr ? match->notes : std::span<const Note>();
  // Positions are many, and the next one makes up for one that is lost. So they leave room for the cues.
  const std::size_t spared = std::holds_alternative<PositionEvent>(event) ? capacity / 4 : 0;
  bool fits = events_.room() > spared && notes_.room() >= notes.size();
  for (const Note& note : notes) fits = fits && notes_.push(note);
  if (!fits || !events_.push(event)) lost_->add();
}

std::optional<ShowEvent> EventQueue::pop() noexcept {
  ShowEvent event;
  if (!events_.pop(event)) return std::nullopt;
  if (Match* match = match_in(event)) {
    std::size_t count = 0;
    while (count < match->notes.size() && notes_.pop(popped_notes_[count])) ++count;
    match->notes = std::span(popped_notes_).first(count);
  }
  return event;
}

}  // namespace notecue
