#pragma once
#include "daemon/engine/engine.hpp"
#include "daemon/engine/event_queue.hpp"
#include "daemon/engine/latency.hpp"
#include "daemon/engine/send_sink.hpp"
#include "daemon/engine/tap.hpp"

namespace notecue {

// What the matcher thread has counted since the start.
struct Tally {
  std::uint64_t matches = 0;
  std::uint64_t cues = 0;
  Latencies notes;          // from a note's arrival until all is done about it
  Latencies closing_notes;  // the same, for those that made a match
};

// The end of the note path: has the cues sent, and queues events and traces for the main thread. For the matcher
// thread, and real-time safe, except where it says otherwise.
class EventRouter final : public EngineSink {
 public:
  static constexpr std::size_t trace_capacity = 8192;
  static constexpr std::size_t clock_capacity = 256;

  EventRouter(SendSink& sends, Reports& reports, const Clock& clock);

  void on_event(const ShowEvent& event) noexcept override;
  void on_trace(const Trace& trace) noexcept override;
  void on_answered(Time arrival, bool matched) noexcept override;
  void on_note(const HeardNote& note) noexcept override { note_tap_.push(note); }
  void on_control(const HeardControl& control) noexcept override { control_tap_.push(control); }
  void on_clock(const ClockEvent& event) noexcept override;
  [[nodiscard]] bool wants_every_clock() const noexcept override { return clock_tap_.is_open(); }
  // Wakes the main thread if there is anything for it. Not done sooner, so that it delays no send.
  void flush() noexcept;
  [[nodiscard]] const Tally& tally() const noexcept { return tally_; }

  // The main thread.
  [[nodiscard]] std::optional<ShowEvent> pop_event() noexcept { return events_.pop(); }
  [[nodiscard]] bool pop_trace(Trace& trace) noexcept { return traces_.pop(trace); }
  [[nodiscard]] Tap<HeardNote>& note_tap() noexcept { return note_tap_; }
  [[nodiscard]] Tap<HeardControl>& control_tap() noexcept { return control_tap_; }
  [[nodiscard]] Tap<ClockEvent>& clock_tap() noexcept { return clock_tap_; }

 private:
  SendSink& sends_;
  const Clock& clock_;
  Wakeup& wakeup_;
  EventQueue events_;
  BoundedQueue<Trace> traces_{trace_capacity};
  std::shared_ptr<LossCounter> untraced_;
  Tap<HeardNote> note_tap_;
  // A wheel or a fader sends many, and the next makes up for one that is lost.
  Tap<HeardControl> control_tap_{most_tapped_notes};
  Tap<ClockEvent> clock_tap_;  // of beats, sixteenth notes, waits and stops
  Tally tally_;
  bool has_news_ = false;
};

}  // namespace notecue
