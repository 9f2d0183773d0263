#pragma once
#include "daemon/events/reports.hpp"
#include "daemon/system/bounded_queue.hpp"

namespace notecue {

inline constexpr std::size_t most_tapped_notes = 4096;

// Carries copies of events from the matcher thread to the main thread, while someone wants to see them. It wakes
// nobody. Real-time safe on both sides.
template <class Event>
class Tap {
 public:
  // `lost`, if there is one, counts those that do not fit.
  explicit Tap(std::size_t capacity, std::shared_ptr<LossCounter> lost = {})
      : events_(capacity), lost_(std::move(lost)) {}

  void push(const Event& event) noexcept {
    if (is_open() && !events_.push(event) && lost_) lost_->add();
  }
  [[nodiscard]] bool is_open() const noexcept { return is_open_.load(std::memory_order_relaxed); }

  // The main thread.
  void set_open(bool open) noexcept { is_open_.store(open, std::memory_order_relaxed); }
  [[nodiscard]] bool pop(Event& event) noexcept { return events_.pop(event); }

 private:
  std::atomic<bool> is_open_ = false;
  BoundedQueue<Event> events_;
  std::shared_ptr<LossCounter> lost_;
};

}  // namespace notecue
