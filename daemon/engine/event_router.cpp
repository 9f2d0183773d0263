#include "daemon/engine/event_router.hpp"

#include "daemon/system/clock.hpp"

namespace notecue {

EventRouter::EventRouter(SendSink& sends, Reports& reports, const Clock& clock)
    : sends_(sends),
      clock_(clock),
      wakeup_(reports.wakeup()),
      events_(reports),
      untraced_(reports.counter("recording", "engine", "messages came faster than they could be recorded")),
      note_tap_(most_tapped_notes, reports.counter("events", "notes", "notes came faster than they could be shown")),
      clock_tap_(clock_capacity, reports.counter("events", "clock", "beats came faster than they could be told")) {}

void EventRouter::on_event(const ShowEvent& event) noexcept {
  if (const Trigger* trigger = pattern_trigger_in(event)) {
    sends_.announce(*trigger, clock_.now());
    ++tally_.matches;
  } else if (const auto* cue = std::get_if<CueEvent>(&event)) {
    sends_.fire(cue->index, cue->trigger, clock_.now());
    ++tally_.cues;
  }
  events_.push(event);
  has_news_ = true;
}

void EventRouter::on_clock(const ClockEvent& event) noexcept {
  sends_.pace(event);
  const bool halts = event.pulse.kind == scores::Pulse::wait || event.pulse.kind == scores::Pulse::stop;
  if (!clock_tap_.is_open() || !(halts || event.is_beat || event.is_sixteenth())) return;
  clock_tap_.push(event);
  has_news_ = true;
}

void EventRouter::on_trace(const Trace& trace) noexcept {
  if (!traces_.push(trace)) untraced_->add();
  has_news_ = true;
}

void EventRouter::on_answered(Time arrival, bool matched) noexcept {
  const Time span = clock_.now() - arrival;
  tally_.notes.add(span);
  if (matched) tally_.closing_notes.add(span);
}

void EventRouter::flush() noexcept {
  if (std::exchange(has_news_, false)) wakeup_.notify();
}

}  // namespace notecue
