#pragma once
#include <array>
#include <variant>

#include "daemon/engine/engine.hpp"
#include "daemon/system/bounded_queue.hpp"

namespace notecue {

// The pointers are into the engine, which must outlive the events still queued.
struct MatchEvent {
  const std::string* source = nullptr;
  const Pattern* pattern = nullptr;
  Match match;
};
struct FinishedEvent {
  const std::string* source = nullptr;
};
using EngineEvent = std::variant<MatchEvent, FinishedEvent>;

// Carries events from the matcher thread to the main thread, and rings the reports' bell. Real-time safe on both sides.
class EventQueue {
 public:
  static constexpr std::size_t capacity = 2048;
  static constexpr std::size_t note_capacity = 16384;

  explicit EventQueue(Reports& reports);

  // Copies a match's notes. What does not fit is counted as lost.
  void push(const EngineEvent& event) noexcept;
  // A match's notes are valid until the next call.
  [[nodiscard]] std::optional<EngineEvent> pop() noexcept;

 private:
  Doorbell& bell_;
  std::shared_ptr<LossCounter> lost_;
  BoundedQueue<EngineEvent> events_{capacity};
  BoundedQueue<Note> notes_{note_capacity};  // apart, or every event would take the room of the longest match
  std::array<Note, max_match_notes> popped_notes_;
};

}  // namespace notecue
